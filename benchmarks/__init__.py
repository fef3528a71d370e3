"""Each case beside its baseline, in one run. docs/performance.md has the figures and the method."""
