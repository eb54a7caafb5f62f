"""From bytes to text."""

import pytest

from vrpwh_meta import InputError, VrpwhWarning, read, read_pool

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")
NAMES = {
    "cp1252": ("Bäckerei Schön", "Crêperie", "Peña"),
    "cp1250": ("Łódź", "Kraków", "Gdańsk"),
    "cp1254": ("Şişli", "Kadıköy", "Beyoğlu"),
    "cp1251": ("Москва", "Иванов", "Аптека"),
}


def saved(folder, names, encoding):
    rows = (f"{name},50.0{at},8,{at}" for at, name in enumerate(("depot", *names)))
    (folder / "stops.csv").write_text("\n".join(("id,lat,lon,service_s", *rows)), encoding)
    return folder / "stops.csv"


@pytest.mark.parametrize("encoding", NAMES)
def test_a_code_page_is_found_and_named_once(tmp_path, encoding):
    with pytest.warns(VrpwhWarning, match=f"read as {encoding}.*--encoding") as caught:
        assert read_pool(saved(tmp_path, NAMES[encoding], encoding)).ids == NAMES[encoding]
    assert len(caught) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_needs_no_warning(tmp_path, encoding):
    assert read(saved(tmp_path, NAMES["cp1250"], encoding)).ids == NAMES["cp1250"]


def test_a_given_encoding_is_not_doubted(tmp_path):
    path = saved(tmp_path, NAMES["cp1250"], "cp852")
    assert read(path, encoding="cp852").ids == NAMES["cp1250"]
    with pytest.raises(InputError, match="not a text file in utf-8, at byte 38"):
        read(path, encoding="utf-8")
    with pytest.raises(InputError, match="unknown encoding 'latin-99'"):
        read(path, encoding="latin-99")
