"""However a file is damaged, a reader gives a result or a one-line error that names the file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.tables.test_cells_and_headers import NUMBERED, SAME, with_column
from tests.formats.test_documents import PLAN, TWO
from tests.support import line_of_five
from vrpwh_meta import InputError, check, read_plan, read_routes
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import settings_from

CONFIG = 'method = "alns"\nhelpers = 2\n[parameters]\nmoves = ["swap"]\n[parameters.operators.segment]\nsize = 5\n'
SAMPLES = {
    "table.csv": ([*SAME.values(), "\n".join(NUMBERED), with_column("route", *"AAAAA")], read_routes),
    "instance.json": ([TWO], read_routes),
    "plan.json": ([PLAN], lambda path: check(line_of_five(), read_plan(path))),
    "config.toml": ([CONFIG], lambda path: settings_from(Registry(), path, {})),
}
SPLINTERS = [*'",;:\n\t.-e0[]{}=#', "null", "true", "1e400", "NaN", "9" * 30, "depot", "²", "٣", "\x00", "\\u0000", ""]
DAMAGE = st.tuples(
    st.floats(0, 1),
    st.integers(0, 12) | st.just(10**6),
    st.sampled_from(SPLINTERS).map(str.encode) | st.binary(max_size=3),
)


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_only_clear_errors(tmp_path, name):
    samples, reader = SAMPLES[name]
    path, refused = tmp_path / name, []

    @settings(max_examples=1500 if len(samples) > 1 else 400, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(samples), st.lists(DAMAGE, min_size=1, max_size=3))
    def read_damaged(sample, damages):
        content = sample.encode() if isinstance(sample, str) else sample
        for where, cut, splinter in damages:
            at = int(where * len(content))
            content = content[:at] + splinter + content[at + cut :]
        path.write_bytes(content)
        try:
            reader(path)
        except InputError as error:
            refused.append(str(error))

    read_damaged()
    assert len(refused) > 100
    assert [message for message in refused if not message.startswith(f"{path}: ") or "\n" in message] == []
