import gzip
import io
import zipfile

import pytest

from vrpwh_meta import InputError, read


def zipped(name, content=""):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


FILES = {
    "Solomon": b"X1\r\n\r\nVEHICLE\r\nNUMBER     CAPACITY\r\n  2   100\r\n\r\nCUSTOMER\r\n",
    "TSPLIB or VRPLIB": b"NAME : a\nTYPE : CVRP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
    "KML": b'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"></kml>',
    "KMZ": zipped("doc.kml"),
    "OpenDocument": zipped("mimetype", "application/vnd.oasis.opendocument.text"),
    "Word": zipped("word/document.xml"),
    "ZIP": zipped("stops.csv"),
    "PDF": b"%PDF-1.7\n\xe2\xe3",
    "HTML": b"<!DOCTYPE html><table></table>",
    "XML": '<?xml version="1.0"?><stops/>'.encode("utf-16"),
    "compressed": gzip.compress(b"id,lat,lon"),
    "--map": b"\x00\x00\x00\x0d\x0a\x09OSMHeader\x18",
    "--drive-matrix": b'{"code": "Ok", "durations": [[0]]}',
    "unknown kind": b'{"stops": []}',
}


@pytest.mark.parametrize("kind", FILES)
def test_a_known_format_is_named_with_those_that_are_read(tmp_path, kind):
    (tmp_path / "file").write_bytes(FILES[kind])
    with pytest.raises(InputError, match=f"file: this is .*{kind}.* not supported .* CSV, TSV, XLSX, XLS"):
        read(tmp_path / "file")


def test_a_table_that_only_mentions_a_format_is_read(tmp_path):
    (tmp_path / "file").write_text(
        "id,drive_s,walk_s,service_s,note\na,0,0,5,<kml> VEHICLE NUMBER CAPACITY\nb,1,2,5,\n"
    )
    assert read(tmp_path / "file").baseline == 11
