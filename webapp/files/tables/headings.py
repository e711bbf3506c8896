"""What the columns of a table of users are called, by people and by other programs."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from webapp.text.messages import gettext
from webapp.text.names import fold
from webapp.users.records import ACTIVE, BLOCKED, DISABLED, PENDING, STATUSES

PROFILE_PREFIX = "profile."
# In the order in which they are joined.
NAME_PARTS = ("first_name", "middle_name", "last_name_prefix", "last_name", "second_last_name")
FIELD_LABELS = {
    "username": gettext("User name (login)"),
    "name": gettext("Full name"),
    "first_name": gettext("First name"),
    "middle_name": gettext("Middle name"),
    "last_name_prefix": gettext("Last name prefix"),
    "last_name": gettext("Last name"),
    "second_last_name": gettext("Second last name"),
    "email": gettext("E-mail address"),
    "group": gettext("Group"),
    "products": gettext("Products"),
    "broker": gettext("Brokers"),
    "status": gettext("Status"),
}

# The best heading for a field comes first.
_HEADINGS = {  # not a message
    "username": """username, login, login name, user, user login, login id, logon name,
        user logon name, sAMAccountName, nombre de usuario, usuario, nom d'utilisateur,
        nom utilisateur, identifiant, identifiant de connexion, utilisateur, Benutzername,
        Nutzername, Anmeldename, Benutzerkennung, Benutzer, nome de usuário, nome do usuário,
        nome de utilizador, nome do utilizador, utilizador, gebruikersnaam, inlognaam, loginnaam,
        gebruiker, nome utente, utente, user principal name, UPN,
        Benutzerprinzipalname, nom d'utilisateur principal, nombre principal de usuario, user id,
        uid""",
    "name": """name, full name, display name, contact name, member name, customer name,
        nombre completo, nombre y apellidos, nombre y apellido, nombre para mostrar, nom complet,
        nom et prénom, prénom et nom, nom prénom, prénom nom, nom d'affichage, nom affiché,
        vollständiger Name, voller Name, Anzeigename, Vor- und Nachname, nome completo,
        nome de exibição, nome a apresentar, volledige naam, weergavenaam, nome e cognome,
        Name Vorname, Nachname Vorname, Vorname Nachname, apellidos y nombre, apellido y nombre,
        cognome e nome, nominativo, nome visualizzato, nombre, nom, nome, naam, cn, common name""",
    "first_name": """first name, given name, first names, given names, forename, forenames, first,
        fname, name first, billing first name, nombres, primer nombre, nombre de pila, prénom,
        prénoms, Vorname, Vornamen, primeiro nome, nome próprio, voornaam, roepnaam, voornamen""",
    "middle_name": """middle name, middle names, additional name, segundo nombre, deuxième prénom,
        weitere Vornamen, zweiter Vorname, nome do meio, segundo nome, middelste naam,
        tweede naam, secondo nome""",
    "last_name_prefix": "last name prefix, tussenvoegsel, tussenvoegsels, voorvoegsel",
    "last_name": """last name, family name, surname, last, lname, name last, sn, billing last name,
        apellidos, apellido, primer apellido, apellido 1, 1er apellido, apellido paterno,
        nom de famille, Nachname, Familienname, Zuname, sobrenome, apelido, apelidos, último nome,
        nom d'usage, achternaam, familienaam, cognome""",
    "second_last_name": """second last name, second surname, segundo apellido, apellido 2,
        2º apellido, 2do apellido, apellido materno""",
    "email": """email, email address, mail, primary email, primary email address, user email,
        E-mail 1 - Value, email 1, main email, contact email, mail address, primary SMTP address,
        correo electrónico, correo, dirección de correo electrónico, dirección de correo,
        correo-e, courriel, adresse e-mail, adresse mail, adresse courriel, adresse électronique,
        adresse de messagerie, adresse de courriel, mél, E-Mail-Adresse, Mailadresse,
        endereço de e-mail, correio eletrónico, correio electrónico, endereço eletrônico,
        e-mailadres, mailadres, indirizzo e-mail, posta elettronica, indirizzo posta elettronica,
        indirizzo di posta elettronica, work email, email work, home email, email home,
        personal email, billing email""",
    "group": """group, group name, user group, grupo, groupe, Gruppe, Benutzergruppe, groep,
        gruppo""",
    "products": """products, product, individual products, productos, producto, produits, produit,
        Produkte, Produkt, produtos, produto, producten, prodotti, prodotto""",
    "broker": """broker, brokers, main broker, corredor, courtier, Makler, Vermittler, corretor,
        bemiddelaar, makelaar, intermediario""",
    "status": "status, user status, account status, estado, statut, état, situação, stato",
    "profile.phone": """phone number, telephone, telephone number, primary phone,
        Phone 1 - Value, teléfono, Telefon, Telefonnummer, telefone, telefoon, telefoonnummer,
        mobile phone, mobile""",
    "profile.address": "dirección, adresse, Anschrift, endereço, morada, adres, indirizzo",
}
# The manual's own headings. A table that has them is never read by other columns instead.
_STANDARD = (  # not a message
    """username, login, login name, user, user id, name, full name, display name, email,
    email address, mail, group, group name, products, product, individual products, broker,
    brokers, main broker, status"""
)
_STATUS_WORDS = {  # not a message
    ACTIVE: "enabled, activo, activa, actif, aktiv, ativo, ativa, actief, attivo, attiva",
    PENDING: "pendiente, en attente, ausstehend, pendente, in afwachting, in attesa",
    BLOCKED: "suspended, bloqueado, bloqueada, bloqué, gesperrt, geblokkeerd, bloccato",
    DISABLED: """deactivated, desactivado, désactivé, deaktiviert, desativado, uitgeschakeld,
        disattivato, inactive, inactivo, inactiva, inactif, inaktiv, inativo, inativa, inactief,
        inattivo, inattiva""",
}
_PASSWORD = re.compile(
    "passw|passphrase|passcode|pwd|kennwort|contrasen|motdepasse|palavrapass|wachtwoord|paswoord"
    "|^(user|login)?(pass|pw|pin|pincode|secret|hash|mdp)(hash)?$|^(senha|parola)|senha$|^clave(deacceso)?$"
)
_REMARK = re.compile(r"\[[^\[\]]*\]|\b(required|optional|read only)\b", re.IGNORECASE)
# Address books say which of a person's e-mail addresses a column holds.
_WHICH_ADDRESS = re.compile(  # not a message
    r"\([^()]*\)|\b(prim(ary|är|äre|air|aire|ario|ário)|principale?|preferred|personal|personnelle"
    r"|personale|pessoal|priv(at|ate|é|ée|ado|ato)|work|home|business|geschäftlich)\b",
    re.IGNORECASE,
)


class Meaning(NamedTuple):
    """The field that a heading stands for."""

    field: str
    # Of several headings for one field, the one with the lowest rank is the best.
    rank: int


@lru_cache(4096)
def plain(heading: str) -> str:
    """The heading without case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", fold(heading[:300]))
    return re.sub(r"[\W_]", "", letters)


def _plain_list(headings: str) -> list[str]:
    return [plain(heading) for heading in headings.split(",")]


_MEANINGS = {
    heading: Meaning(field, rank)
    for field, headings in _HEADINGS.items()
    for rank, heading in enumerate(_plain_list(headings))
}
_STANDARD_HEADINGS = frozenset(_plain_list(_STANDARD))
_STATUS_OF = {word: word for word in STATUSES} | {
    word: status for status, words in _STATUS_WORDS.items() for word in _plain_list(words)
}


def meaning_of(heading: str) -> Meaning | None:
    """The meaning of a known heading. An exact match ranks before one with a remark."""
    if is_password(heading):
        return None
    if meaning := _MEANINGS.get(plain(heading)):
        return meaning
    # Directories add remarks, as in "First Name [Required]".
    meaning = _MEANINGS.get(plain(_REMARK.sub("", heading[:300])))
    if not meaning:
        meaning = _MEANINGS.get(plain(_WHICH_ADDRESS.sub("", heading[:300])))
        if not meaning or meaning.field != "email":
            return None
    return Meaning(meaning.field, meaning.rank + len(_MEANINGS))


def is_standard(heading: str) -> bool:
    return plain(heading) in _STANDARD_HEADINGS


def is_password(heading: str) -> bool:
    return bool(
        _PASSWORD.search(plain(heading)) or _PASSWORD.search(plain(_REMARK.sub("", heading)))
    )


def recognise_status(word: str) -> str | None:
    return _STATUS_OF.get(plain(word))
