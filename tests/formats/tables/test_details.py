"""The address, the customer, the notes and every unread column reach the crew as they were typed."""

import json
import pickle

import pandas as pd
import pytest

from tests.formats.tables.making import workbook
from vrpwh_meta import InputError, Instance, read, read_pool
from vrpwh_meta.fleet.duty import Duty

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")


def one_stop(headers, cells):
    return f"id;lat;lon;service_s;{headers}\ndepot;50;8;0\na;50.01;8;60;{cells}\n"


@pytest.mark.parametrize(
    ("headers", "cells", "address"),
    [
        ("Address", "5 Ash St", "5 Ash St"),
        ("City;ZIP;Shipping Address Line 1;Address Line 2", "Elmton;01067;5 Ash St;", "5 Ash St, Elmton, 01067"),
        ("Straße;Hausnummer;PLZ;Ort", "Erlenweg;5a;01067;Ulmau", "Erlenweg 5a, 01067, Ulmau"),
        ("Strasse;Nr.;Postleitzahl", "Erlenweg;5;-", "Erlenweg 5"),
        ("House no;Street name;Post code;Town", "5;Elmton Rd;EL1 2AB;Elmton", "5 Elmton Rd, EL1 2AB, Elmton"),
        ("Adresse;Code postal;Ville", "5 rue X, 01000 Orme;01000;Orme", "5 rue X, 01000 Orme"),
        ("Email address;City", "a@example.org;Elmton", None),
    ],
)
def test_an_address_is_put_together(table, headers, cells, address):
    assert table(one_stop(headers, cells)).details.get("address", [None])[0] == address


def test_other_columns_stay_as_they_were_typed(table):
    headers = "Customer;Delivery instructions;Phone;Gate;Sum;Empty"
    route = table(one_stop(headers, "Customer 12;<b>Ring</b>;+49 0123;007;=1+1;"))
    texts = {"customer": "Customer 12", "notes": "<b>Ring</b>", "Phone": "+49 0123", "Gate": "007", "Sum": "=1+1"}
    assert route.details == {heading: (text,) for heading, text in texts.items()}
    assert pickle.loads(pickle.dumps(route.scheduled("07:00"))).details == route.details


def test_any_column_can_be_named(table):
    columns = {"address": "Where+Town", "customer": "id", "notes": "Hint"}
    route = table(one_stop("Where;Town;Hint;Comment", "Mill;Elmton;Dog;old"), columns=columns)
    assert route.details == {"address": ("Mill, Elmton",), "customer": ("a",), "notes": ("Dog",), "Comment": ("old",)}


def test_texts_follow_their_stops_through_ordering_parcels_and_pooling(table):
    text = "route,seq,address,lat,lon,notes\nN,0,depot,50,8,yard\nN,2,B St,50.02,8,dog\nN,1,A St,50.01,8,\n"
    text += "N,2,B St,50.02,8,fragile\nS,0,depot,50,8,\nS,1,C St,49.99,8,ring\n"
    pool = table(text, read_pool, service=60)
    assert pool.details == {"address": ("A St", "B St", "C St"), "notes": ("", "dog; fragile", "ring")}
    assert pool.route(Duty(("C St", "B St"))).details["notes"] == ("ring", "dog; fragile")


def test_every_kind_of_table_has_them(table):
    stop = {"name": "Kiosk", "lat": 50.01, "lon": 8.0, "notes": "ring", "Gate": "007", "Phone": 4915112345678}
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 50.01]}, "properties": stop}
    expected = {"customer": ("Kiosk",), "notes": ("ring",), "Gate": ("007",), "Phone": ("4915112345678",)}
    assert read(pd.DataFrame([stop]), service=60).details == expected
    assert table(workbook(day=[list(stop), list(stop.values())]), service=60).details == expected
    assert table(json.dumps(point), service=60).details == expected
    gpx = '<gpx><wpt lat="50" lon="8"><name>Kiosk</name><cmt>ring</cmt></wpt></gpx>'
    assert table(gpx, service=60).details["notes"] == ("ring",)


def test_an_instance_needs_a_text_for_each_stop():
    with pytest.raises(InputError, match="a text for each of the 2 stops under 'notes'"):
        Instance(service=[1, 1], drive=[1, 1, 1], walk=[1, 1, 1], details={"notes": ["ring"]})
