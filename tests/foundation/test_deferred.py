"""Lists whose items are made only when they are read."""

from itertools import product

from foundation.deferred import chained, converted


def test_every_slice_of_a_chain_is_that_of_the_plain_list():
    capitals = converted("cde", lambda letters: [letter.upper() for letter in letters])
    chain = chained([["a", "b"], [], capitals, ["f"]])
    plain = ["a", "b", "C", "D", "E", "f"]
    assert (len(chain), list(chain), chain[-2]) == (6, plain, "E")
    ends = [None, *range(-7, 8)]
    for start, stop, step in product(ends, ends, (None, 2, -1)):
        assert chain[start:stop:step] == plain[start:stop:step]


def test_only_what_is_read_is_made_and_the_whole_only_once():
    asked = []

    def noted(letters):
        asked.append(letters)
        return letters

    chain = chained([converted("abc", noted), converted("de", noted), converted("", noted)])
    assert (len(chain), asked) == (5, [])
    assert (chain[1:3], asked) == (["b", "c"], ["bc"])
    assert list(chain) == list(chain) == list("abcde")
    assert asked == ["bc", "abc", "de"]
