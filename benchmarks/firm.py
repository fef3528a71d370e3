"""The whole firm's risk, for a member with many profiles."""

from benchmarks.harness import Bench, probe

_CLOSE = "2025-12-12"
_PROFILES = 30
# Two years, as the usual horizon has in January.
_HORIZON = "through=2027-12-31"
_ADDRESSES = (
    f"/member/risk/?{_HORIZON}",
    f"/member/risk/scenarios/?{_HORIZON}",
    f"/member/risk/what-if/?contract1=FTB+Cal-27&mw1=5&{_HORIZON}",
    f"/member/risk/equivalent/?{_HORIZON}",
    f"/api/v1/risk/?with_profiles=true&netted=true&{_HORIZON}",
)


def whole_firm(bench: Bench) -> None:
    """Prints the uncached time of each page of the whole firm's risk, against an empty view's."""
    portal = bench.new(like=bench.empty())
    probe(portal, "load_firm", _CLOSE, _PROFILES)
    for address, (empty, uncached, *_medians) in probe(portal, "time_held_pages", *_ADDRESSES).items():
        print(
            f"{address}, {_PROFILES} profiles: uncached {uncached * 1000:.0f} ms against {empty * 1000:.2f} ms, "
            f"ratio {uncached / empty:.0f} (at most 100)",
            flush=True,
        )
    seconds = probe(portal, "time_after_a_profile_changes", _ADDRESSES[0])
    print(f"The first such page after a profile changes: {seconds * 1000:.0f} ms", flush=True)
    portal.remove()
