"""However another program's file is damaged, its reader gives a result or a one-line error that names the file."""

import json
import random
import re
from pathlib import Path

import pytest

from tests.formats import test_amazon, test_matrix_files, test_points, test_vroom
from tests.formats.test_instance_version_2 import STORED
from tests.formats.test_tspd import TRIANGLE
from vrpwh_meta import InputError, read_routes

TRIES = 100
SPLINTERS = [*'"[]{},\n', "", "null", "true", "[]", "{}", '"x"', "0", "-1", "1e400", "1e-400", "NaN", "9" * 400]
WINDOWS = {"time_windows": [[50, 99]], "delivery": [1]}
SAMPLES = {
    "instance": STORED.read_text(),
    "tspd": TRIANGLE,
    "gpx": f"<gpx><rte>{test_points.points('rtept')}</rte></gpx>",
    "geojson": json.dumps({"type": "FeatureCollection", "features": test_points.features(service_s=1)}),
    "problem": json.dumps(test_vroom.problem({"capacity": [9]}, WINDOWS)),
    "solution": json.dumps(test_vroom.solution()),
    **{
        f"matrix {n}": test_matrix_files.SAME[form]
        for n, form in enumerate(("bare", "with no corner", "OSRM", "Valhalla"))
    },
    **{name: json.dumps({test_amazon.KEY: part}) for name, part in test_amazon.challenge().items()},
}


@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_only_clear_errors(here, name):
    Path("stops.csv").write_text(test_matrix_files.STOPS)
    path, dice, refused = Path(test_amazon.save(test_amazon.challenge()), name), random.Random(0), []
    source = "data" if name.endswith(".json") else "stops.csv" if "matrix" in name else path
    options = {"drive_matrix": path} if "matrix" in name else {"service": 1, "alpha": 2}
    for _ in range(TRIES):
        text = SAMPLES[name]
        # A whole value or list is replaced, so that most damage gets past the parser.
        spot = dice.choice(
            list(re.finditer(dice.choice([r'"[^"]*"|[\w.]+', r"\[[^][]*\]|\{[^{}]*\}|\n"]), text))
            or [re.match("", text)]
        )
        path.write_text(text[: spot.start()] + dice.choice(SPLINTERS) + text[spot.end() :])
        try:
            read_routes(source, **options)
        except InputError as error:
            refused.append(str(error))
    assert len(refused) > TRIES / 10
    assert [message for message in refused if not message.startswith("data") or "\n" in message] == []
