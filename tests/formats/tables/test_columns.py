"""Headers in other words and languages, and columns that are known by their cells."""

import re
import shlex

import pytest

from vrpwh_meta import InputError, VrpwhWarning, read_routes

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")

BODY = """
A;2;Ash;50,0100;8,0000;5;10;09:00;11:00;7
A;1;{depot};50,0000;8,0000;;;;;
A;3;Birch;50,0104;8,0002;3;1;;;2,5
B;1;{depot};50,0000;8,0000;;;;;
B;2;Elm;49,9900;8,0000;4;9;;;1
"""
LANGUAGES = {
    "depot": "RouteID;StopSeq;StoreName;dropoff_lat;dropoff_lng;svcMins;fromPrevTravelTimeMin;twstart;twend;WeightKg",
    "Entrepôt": "N° tournée;Ordre de passage;Nom du client;Latitude;Longitude;Temps de service (mn);"
    "Temps de trajet (min);Heure au plus tôt;Heure au plus tard;Poids (kg)",
    "Lager": "Tournummer;Reihenfolge;Kundenname;Breitengrad;Längengrad;Aufenthaltsdauer (Min.);Fahrzeit in Minuten;"
    "Zeitfenster von;Zeitfenster bis;Gewicht",
    "Almacén": "Ruta;Secuencia;Cliente;Latitud;Longitud;Tiempo de servicio (min);Tiempo de viaje (minutos);"
    "Inicio ventana horaria;Fin ventana horaria;Peso",
    "Armazém": "Rota;Sequência;Nome;Latitude;Longitude;tempo_atendimento_min;tempo_deslocamento_min;janela_inicio;"
    "janela_fim;peso_kg",
    "Magazzino": "Giro;Sequenza;Indirizzo;Latitudine;Longitudine;Durata sosta (minuti);Tempo di percorrenza (min);"
    "Dalle;Alle;Colli",
    "Magazijn": "Ritnummer;Volgorde;Klantnaam;Breedtegraad;Lengtegraad;Lostijd (min);Reistijd (minuten);"
    "Tijdvenster van;Tijdvenster tot;Aantal pakketten",
}


@pytest.mark.parametrize("depot", LANGUAGES)
def test_the_same_table_in_seven_languages(table, depot):
    first, second = table(LANGUAGES[depot] + BODY.format(depot=depot), read_routes)
    assert (first.name, first.ids, second.name, second.ids) == ("A", ("Ash", "Birch"), "B", ("Elm",))
    assert (first.service.tolist(), first.drive.tolist(), first.load.tolist()) == ([300, 180], [600, 60, 0], [7, 2.5])
    assert (first.depart, first.windows) == (9 * 3600 - 600, (((600, 7800),), ()))
    assert first.coordinates[2].tolist() == [50.0104, 8.0002]


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("Koordinaten", "50,0100 8,0000", "50,0104; 8,0002"),
        ("whatever", "(50.0100, 8.0000)", "50.0104N 8.0002E"),
        ("geometry", "POINT (8.0000 50.0100)", "POINT(8.0002 50.0104)"),
        ("lng_lat", "[8.0000, 50.0100]", "8.0002,50.0104"),
        ("X\tY", "8.0000\t50.0100", "8.0002\t50.0104"),
        ("pickup_lat\tpickup_lon\tbuyerLat\tbuyerLon", "1.0001\t2.0001\t50.01\t8", "1.0002\t2.0002\t50.0104\t8.0002"),
    ],
)
def test_positions(table, header, one, other):
    route = table(f"id\tservice_s\t{header}\na\t5\t{one}\nb\t5\t{other}\n")
    assert (route.geographic, route.coordinates[1:3].tolist()) == (True, [[50.01, 8], [50.0104, 8.0002]])


def test_a_flat_grid_needs_a_unit(table):
    text = "id,x,y,service_s\ndepot,0,0,\na,3,4,5\n"
    with pytest.raises(InputError, match="flat grid, give --distance-unit"):
        table(text)
    route = table(text, distance_unit="km", detour=1, drive_speed=10)
    assert (route.drive.tolist(), route.geographic) == ([500, 0], False)


def test_coordinates_in_an_unknown_language_are_offered(table):
    with pytest.raises(InputError, match=r"'szer', 'dlug' may be coordinates.*--column lat="):
        table("id,szer,dlug,service_s\na,50.0100,8.0001,5\nb,50.0104,8.0002,5\n")


def test_the_usual_header_beats_a_looser_one(table):
    route = table("name,client_id,curb_lat,curb_lon,lat,lon,service_s\na,7,1.0001,2.0001,50.01,8,5\n")
    assert (route.ids, route.coordinates[1].tolist()) == (("a",), [50.01, 8])


def test_a_column_of_words_is_no_service_time(table):
    assert table("id,service,dwell_s,km\na,Express,5,1\nb,Standard,9,2\n").service.tolist() == [5, 9]


@pytest.mark.parametrize(
    ("header", "cells", "drive"),
    [
        ("ETA", ("08:00", "08:10", "08:17"), [600, 120, 0]),
        ("Cumulative time (min)", (0, 10, 17), [600, 120, 0]),
        ("driving time to the next stop with traffic (s)", (600, 120, 0), [600, 120, 0]),
        ("traffic drive time (s)", ("", 600, 120), [600, 120, 0]),
        ("total drive time (min)", (0, 10, 12), [600, 120, 0]),
    ],
)
def test_a_column_of_times_is_read_or_warned_of_with_the_flag_that_reads_it(table, recwarn, header, cells, drive):
    text = "id,lat,lon,service_min,{}\ndepot,50,8,0,{}\na,50.01,8,5,{}\nb,50.02,8,5,{}\n".format(header, *cells)
    route = table(text)
    if recwarn:
        flag = shlex.split(re.search("--column (.*)", str(recwarn.pop().message))[1])
        route = table(text, columns=dict([flag[0].split("=")]))
    assert (route.drive.tolist(), len(recwarn)) == (drive, 0)


def test_a_timetable_alone_gives_the_drive_and_service_times(table):
    route = table("stop,arrival,departure\ndepot,,23:30\na,23:50,00:05\nb,00:07,00:10\ndepot,00:40,\n", alpha=5)
    assert (route.service.tolist(), route.drive.tolist(), route.depart) == ([900, 180], [1200, 120, 1800], 84_600)


def test_loads(table):
    text = "stop_id,km,service_s,Parcels,Weight\na,1,5,1,2 kg\na,1,5,1,0.5 kg\nb,2,5,4,\n"
    assert table(text).load.tolist() == [2.5, 0]
    assert table(text, columns={"load": "parcels"}).load.tolist() == [2, 4]
    assert table(text, columns={"load": ""}).load is None
    with pytest.raises(InputError, match=r"row 3.*two units, g and kg.*--column load="):
        table(text.replace("0.5 kg", "500 g"), free_order=True)
    with pytest.warns(VrpwhWarning, match="row 3.*without its loads"):
        assert table(text.replace("0.5 kg", "heavy") + "c,3,5,1,1\n").load is None


def test_no_list_is_cut_in_silence(table):
    with pytest.raises(InputError, match=r"'c37' and 22 more"):
        table("lat,lon," + ",".join(f"c{number}" for number in range(60)) + "\n50,8\n")


def test_a_missing_value_is_quoted(table):
    with pytest.raises(InputError, match="row 3, column 'lat': 'N/A' is no value"):
        table("id,lat,lon,service_s\na,50,8,5\nb,N/A,8,5\n")


def test_long_cells_and_inner_quotes(table):
    route = table(f'name,km,service_s,notes\n"Cafe ""Rose"" , Main St" ,1,5,{"x" * 140_000}\n')
    assert route.ids == ('Cafe "Rose" , Main St',)


def test_times_from_elsewhere_need_no_positions(table, tmp_path):
    (matrix := tmp_path / "times.csv").write_text("0,7\n8,0\n")
    route = table("id,service_s\ndepot,\na,5\n", drive_matrix=matrix, walk_matrix=matrix)
    assert (route.drive.tolist(), [text for text in route.assumptions if "estimated" in text]) == ([7, 0], [])


def test_a_day_of_over_24_hours_is_warned_of(table):
    with pytest.warns(VrpwhWarning, match=r"over 24 hours: 0.0 h of driving and 30.0 h of service"):
        table("id,km,service_min\na,0,900\nb,1,900\n")
