"""Seeded properties of the parser: any input gives a canonical sweep or one message, and spelling never matters."""

import json
import tomllib
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweeps

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)

finite = st.floats(allow_nan=False, allow_infinity=False)
leaves = st.one_of(
    st.none(), st.booleans(), st.integers(), st.floats(), st.dates(), st.text("0123456789.,e-+*/ pi\n", max_size=8)
)
keys = st.sampled_from(["from", "to", "step", "count", "states", "grid", "", 1])
values = st.recursive(leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner), max_leaves=6)
PLACES = {
    "stadium": ["billiard.shape", "billiard.a", "billiard.symmetry", "scan.energy", "scan.tolerance", "scan.step"],
    "standard-map": ["map.name", "map.N", "map.kappa", "output.husimi", "output.eigenvectors"],
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "sweep.toml"


def check_outcome(read, source):
    try:
        sweep = read(source)
    except sweeps.SweepError as error:
        assert str(error).isprintable() and len(str(error)) < 600
    else:
        again = sweeps.from_dict(json.loads(json.dumps(sweep.to_dict(), allow_nan=False)))
        assert (again, again.axes, again.scalars) == (sweep, sweep.axes, sweep.scalars)
        assert all(axis and list(axis) == sorted(set(axis)) for axis in sweep.axes.values())


@seeded
@given(st.sampled_from([(name, place) for name, places in PLACES.items() for place in places]), values)
def test_any_value_gives_a_sweep_or_one_message(target, value):
    content = tomllib.loads(sweeps.examples.text(target[0]))
    section, key = target[1].split(".")
    content[section][key] = value
    check_outcome(sweeps.from_dict, content)


@seeded
@given(st.sampled_from(list(PLACES)), st.integers(0, 500), st.integers(0, 9), st.binary(max_size=4))
def test_any_damage_gives_a_sweep_or_one_message(path, name, place, removed, inserted):
    data = sweeps.examples.text(name).encode()
    path.write_bytes(data[:place] + inserted + data[place + removed :])
    check_outcome(sweeps.load, path)


@seeded
@given(st.lists(st.tuples(finite, st.sampled_from(["{!r}", '"{!r}"', "' {:.17E} '"])), min_size=1, max_size=6))
def test_numbers_are_read_exactly_however_written(path, numbers):
    typed = ", ".join(form.format(value) for value, form in numbers)
    path.write_text(f'[map]\nname = "standard"\nN = 1\nkappa = [{typed}]\n')
    assert sweeps.load(path).axes["kappa"] == tuple(sorted({value for value, _ in numbers}))


@seeded
@given(st.integers(-999, 999), st.integers(1, 999), st.integers(2, 30), st.integers(0, 6))
def test_a_range_equals_its_decimals_typed_out(first, stride, count, digits):
    typed = [float(Decimal(first + index * stride).scaleb(-digits)) for index in range(count)]
    for size in ({"count": count}, {"step": float(Decimal(stride).scaleb(-digits))}):
        section = sweeps.Map(name="standard", N=1, kappa={"from": typed[0], "to": typed[-1], **size})
        assert section.kappa == tuple(typed)
