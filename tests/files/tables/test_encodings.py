"""Code pages: the guess on short tables, and choosing another."""

# ruff: noqa: RUF001

import pytest

from tests.files.tables.tables import imported, upload
from webapp.files.decoding import WrongEncoding, decode

# Model-written names. Each text is a table of four people.
NAMES = {
    "cp1252": [
        "José Müller|Inês Conceição|João Gonçalves|André Simões",
        "François Lefèvre|Hélène Côté|Anaïs Noël|Benoît Maître",
        "Jürgen Weiß|Björn Köhler|Käthe Groß|Sören Jäger",
        "Søren Kjær|Åse Ødegård|Bjørn Sæther|Märta Åström",
        "Þórður Guðmundsson|Sigríður Ólafsdóttir|Ýr Ægisdóttir|Davíð Þór",
        "Iñaki Muñoz|María Peña|Raúl Ibáñez|Begoña Núñez",
        "Niccolò Cantù|Nicolò Foà|Mosè Calò|Gesuè Patanè",
        "Seán O’Dwyer|Zoë D’Arcy|Café €5|Chloë – Brontë",
        "Šárka Žák|Miloš Novák|Mª José|Œuvre Sœur",
    ],
    "cp1250": [
        "Łukasz Wójcik|Małgorzata Dąbrowska|Paweł Woźniak|Grażyna Jabłońska",
        "Jiří Dvořák|Kateřina Černá|Tomáš Růžička|Zdeněk Šťastný",
        "Szőke Győző|Szűcs Ernő|Kovács Gergő|Tóth Enikő",
        "Ivan Kovačić|Đurđa Babić|Željko Perić|Ana Jurić",
        "Ştefan Bălan|Ioniţă Mănescu|Cătălin Ţurcanu|Mădălina Pop",
    ],
    "cp1251": [
        "Юля Иванова|Сергей Петров|Ольга Смирнова|Дмитрий Козлов",
        "Олексій Шевченко|Ірина Коваль|Євген Мельник|Юлія Бондар",
    ],
    "cp1253": ["Γιώργος Παπαδόπουλος|Μαρία Νικολάου|Ελένη Γεωργίου|Νίκος Δημητρίου"],
    "cp1254": ["Ayşe Yılmaz|Mehmet Doğan|İbrahim Şahin|Gülşen Çağlar"],
    "cp1255": ["דוד כהן|שרה לוי|משה מזרחי|רחל פרץ"],
    "cp1256": ["محمد علي|فاطمة حسن|أحمد خالد|ليلى يوسف"],
    "cp1257": [
        "Jānis Bērziņš|Līga Kalniņa|Mārtiņš Ozoliņš|Inese Krūmiņa",
        "Rūta Kazlauskienė|Žydrūnas Petrauskas|Eglė Šimkutė|Kęstutis Stankevičius",
    ],
    "mac_roman": [
        "José Müller|Inês Conceição|João Gonçalves|André Simões",
        "François Lefèvre|Hélène Côté|Anaïs Noël|Benoît Maître",
        "Jürgen Weiß|Björn Köhler|Käthe Groß|Sören Jäger",
        "Iñaki Muñoz|María Peña|Raúl Ibáñez|Begoña Núñez",
    ],
    "cp850": [
        "José Müller|Inês Conceição|João Gonçalves|André Simões",
        "François Lefèvre|Hélène Côté|Anaïs Noël|Benoît Maître",
        "Jürgen Weiß|Björn Köhler|Käthe Groß|Sören Jäger",
        "Iñaki Muñoz|María Peña|Raúl Ibáñez|Begoña Núñez",
    ],
    "cp932": ["山田 太郎|佐藤 花子|鈴木 さくら|高橋 健一"],
    "gb18030": ["王伟|李娜|张秀英|刘洋"],
    "cp950": ["陳志明|林淑芬|黃俊傑|張雅婷"],
    "cp949": ["김민준|이서연|박지훈|최수빈"],
    "cp874": ["สมชาย ใจดี|สุดา รักไทย|วิชัย มั่นคง|มาลี ศรีสุข"],
}
TABLES = [(codec, names.split("|")) for codec, tables in NAMES.items() for names in tables]
WESTERN_ODDITIES = [
    "£5",
    "12 m²",
    "N° 4",
    "Acme®",
    "O´Brien",
    "¿Qué?",
    "mon–fri",
    "½",
    "£20k",
    "££",
    "Tórshøvn",
    "µg",
]


def table(names):
    rows = (f"user{n},{name},south_members\n" for n, name in enumerate(names))
    return "username,name,group\n" + "".join(rows)


@pytest.mark.parametrize(("codec", "names"), TABLES, ids=[codec for codec, _ in TABLES])
def test_the_code_page_is_detected_from_four_names(codec, names):
    assert decode(table(names).encode(codec)).text == table(names)


def test_a_single_western_name_or_symbol_is_read_as_western_encoding():
    for name in [*"|".join(NAMES["cp1252"]).split("|"), *WESTERN_ODDITIES]:
        assert decode(table([name]).encode("cp1252")).text == table([name])


@pytest.mark.parametrize("codec", ["cp1252", "cp1250", "mac_roman"])
def test_a_file_that_is_partly_utf8_is_refused(codec):
    with pytest.raises(WrongEncoding, match="Line 3"):
        decode(table(["José"]).encode() + "b,Jürgen Köhler".encode(codec))


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("import-users", table(["Szőke"])),
        ("apply", "format: 1\nusers: {user0: {name: Szőke , group: south_members}}"),
    ],
)
def test_the_guessed_encoding_is_shown_and_the_command_can_override_it(world, command, text):
    data = text.encode("cp1250")
    assert "read as Windows-1252, line 2 has “Szõke”" in world.run(command, "-", input=data).stdout
    chosen = world.run(command, "--yes", "--encoding", "Windows-1250", "-", input=data)
    assert "guess" not in chosen.stdout
    assert world.user("user0").name == "Szőke"


@pytest.mark.parametrize("name", ["klingon", "base64", "idna"])
def test_an_unknown_encoding_is_refused(world, name):
    assert "There is no encoding" in imported(world, table(["A"]), "--encoding", name).stderr


@pytest.mark.parametrize(
    ("what", "text"),
    [
        ("users", table(["Szőke"])),
        ("network", "format: 1\nusers: {user0: {name: Szőke, group: south_members}}"),
    ],
)
def test_the_page_offers_encodings_only_for_a_guess(world, root, what, text):
    assert not upload(root, what, text).has("[name=encoding]")
    page = upload(root, what, text.encode("cp1250"))
    page = page.submit("Update the plan", encoding="utf-8")
    assert "is not valid UTF-8" in page.text
    page.submit(encoding="cp1250").confirm()
    assert world.user("user0").name == "Szőke"
