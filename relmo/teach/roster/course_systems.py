"""The file formats of each course system (Canvas, Moodle and others): its roster, download and grade import.

The facts come from their documentation and source code. To support another system, add an entry to `SYSTEMS`.
"""

import unicodedata
from dataclasses import dataclass


def letters(text: str) -> str:
    """Reduce text to its letters and digits, in lower case and without accents, for comparing names and headings."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _headings(text: str) -> frozenset[str]:
    return frozenset(map(letters, text.split(",")))


# Column headings, reduced by `letters`. Ids are read from NUMBERS if present, or else LOGINS, or else EMAILS.
NUMBERS = _headings(
    """ID, IDs, SID, UID, ID number, User ID, SIS User ID, SIS ID, OrgDefinedId, Student ID, Student IDs,
    Student SIS ID, Student number, Student no, Student ID number, University ID, Matriculation number,
    Matrikelnummer, ID-Nummer, Matricule, Numéro d'identification, Matrícula, Número de ID,
    Número de identificação, Codice identificativo"""
)
LOGINS = _headings(
    """Username, Login, Login ID, SIS Login ID, NetID, Anmeldename, Benutzername, Nom d'utilisateur,
    Nombre de usuario, Gebruikersnaam"""
)
EMAILS = _headings(
    """Email, Email address, Mail, E-Mail-Adresse, Adresse de courriel, Courriel, Dirección de correo,
    Endereço de email, Indirizzo email, E-mailadres"""
)
ANY_ID = NUMBERS | LOGINS | EMAILS
NAMES = _headings("Name, Full name, Student name, Student, Students, Vollständiger Name, Nom complet")
FIRST_NAMES = _headings("First name, Given name, First, Forename, Vorname, Prénom, Nombre, Nome, Voornaam")
LAST_NAMES = _headings(
    """Last name, Family name, Last, Surname, Nachname, Familienname, Nom, Nom de famille, Apellido,
    Apellidos, Sobrenome, Cognome, Achternaam"""
)
ANY_NAME = NAMES | FIRST_NAMES | LAST_NAMES
STAFF = _headings("Instructor, Teacher, Non-editing teacher, TA, Teaching assistant, Reader, Grader")  # roles


@dataclass(frozen=True)
class Download:
    """How a system's download of submissions says who uploaded each file.

    Each of `prefixes` is a regular expression for the start of a file's or a folder's name. Its named groups are:

    - `name`: the uploader's name.
    - `account`: text that ends in their id or login.
    - `number`: the system's internal number for that person.
    - `ticket`: a value that differs between uploaders, but is on no roster.
    - `hidden`: matches when marking is anonymous.
    - `late`: matches when the system says that it was late.
    - `time`: when it was uploaded, which tells attempts apart.

    A `receipt` is a text file that the system adds to each upload, and that gives `name` and `account`.
    """

    prefixes: tuple[str, ...]
    times: tuple[str, ...] = ()  # how `time` may be written, for strptime
    receipt: tuple[str, str] = ("", "")  # what follows the prefix in its name, and a pattern for its text
    manifest: str = ""  # a YAML file beside the folders, which lists the uploaders of each
    common: bool = False  # whether an ordinary file name can match the prefix by chance
    chosen: bool = False  # whether a student could have typed the prefix, so that it is no proof
    renumbers: bool = False  # whether a second upload of working.py becomes working-1.py
    returns: str = (
        ""  # how to upload a zip of feedback whose names keep the prefixes, if the system takes one
    )


@dataclass(frozen=True)
class Import:
    """The layout of the grade sheet that a system imports."""

    column: str  # a regex for a points column's heading, with groups `title` and `most` (its maximum)
    heading: str = "{heading}"  # how that column's heading is written in the import
    new: str = ""  # the heading of a column that is not there yet, if the system can take one
    before: tuple[str, ...] = ()  # the columns before the grade, in this order and spelling
    always: tuple[str, ...] = ()  # those of them that it needs even if the export lacks them
    keeps: str = ""  # a regex for other columns to keep beside ids and names, if `before` is empty
    comments: tuple[
        str, ...
    ] = ()  # regexes for the column of comments that follows a grade, and of their format
    last: tuple[str, ...] = ()  # the heading and the content of a final column, if one is required
    most_row: str = ""  # the label of a row of maxima
    most_column: frozenset[str] = frozenset()  # the heading of a column of maxima, if the sheet is one task's
    ticket: frozenset[str] = frozenset()  # the heading of a column that ends in the download's `ticket`
    separators: str = ","
    same_encoding: bool = False  # whether to write in the export's encoding, instead of UTF-8
    how: str = ""


@dataclass(frozen=True)
class System:
    """One course system: how to recognize its roster, and the formats of its download and its import."""

    name: str
    marks: tuple[frozenset[str], ...]  # its header is recognized by having one heading from each set
    ids: tuple[str, ...] = ()  # the columns of ids, best first, where the usual order would be wrong
    internal: frozenset[str] = frozenset()  # columns of internal numbers, which may equal an id by chance
    id_mark: str = ""  # a character that it writes before each id, and that we remove
    labels: frozenset[str] = frozenset()  # the labels of rows that hold no student
    dummy: str = ""  # a regex for the name or login of its test student, after `letters`
    download: Download | None = None
    imports: Import | str = ""  # if it imports no sheet, the advice to print instead


def _marks(*choices: str) -> tuple[frozenset[str], ...]:
    return tuple(map(_headings, choices))


_MOODLE_MOST = _headings("Maximum grade, Bestwertung, Note maximale, Calificación máxima")
_MOODLE_TICKET = _headings("Identifier, ID, Kennung, Identifiant, Identificador")

SYSTEMS = (  # in order of priority: the first whose `marks` match a header is chosen
    System(
        "Canvas",
        _marks("Student, LastName", "ID", "SIS User ID, SIS Login ID, Section"),
        ids=("sisuserid", "sisloginid", "id"),
        internal=_headings("ID"),
        labels=_headings("Points Possible, Manual Posting, Muted"),
        dummy="studenttest|teststudent",
        download=Download(
            (
                r"(?=(?P<late>LATE_|anon_LATE_))?(?:LATE_)?(?P<hidden>anon)_(?:LATE_)?(?P<ticket>[A-Za-z0-9]+)_\d+_",
                r"(?P<name>[^_ ]*)_(?P<late>(?:LATE|late)_)?(?P<number>[1-9]\d*)_[1-9]\d*_",
            ),
            common=True,
            renumbers=True,
            returns='In the Canvas assignment, choose "Re-Upload Submissions".',
        ),
        imports=Import(
            r"(?P<title>.*) \(\d+\)",
            new="{title}",
            before=("Student", "ID", "SIS User ID", "SIS Login ID", "Root Account", "Section"),
            always=("Student", "Section"),
            most_row="Points Possible",
            separators=",;",
            how="In Canvas, choose Grades, then Import.",
        ),
    ),
    System(
        "Canvas analytics",
        _marks("Student Name", "Student ID", "Student SIS ID"),
        ids=("studentsisid", "studentid"),
        internal=_headings("Student ID"),
        dummy="studenttest|teststudent",
        imports="Export the gradebook instead: in Canvas, choose Grades, then Export.",
    ),
    System(
        "Brightspace",
        _marks("OrgDefinedId, End-of-Line Indicator"),
        id_mark="#",
        download=Download(
            (
                r"(?P<ticket>\d+)-\d+ - (?P<name>.+?) - (?P<time>(?:\d+\.? )?[^\W\d][^-]*? \d{4}\b.*?)(?: - |$)",
            ),
            times=("%b %d, %Y %I%M %p", "%b %d, %Y %I_%M %p", "%d %B %Y %I%M %p", "%d %B, %Y %I%M %p"),
        ),
        imports=Import(
            r"(?P<title>.*) Points Grade(?: <(?:.*MaxPoints: ?(?P<most>[\d.,]+))?.*>)?",
            heading="{title} Points Grade",
            new="{title} Points Grade",
            before=("OrgDefinedId", "Username"),
            last=("End-of-Line Indicator", "#"),
            how="In Brightspace, choose Grades, then Enter Grades, then Import.",
        ),
    ),
    System(
        "Moodle worksheet",
        (_MOODLE_TICKET, _MOODLE_MOST),
        ids=tuple(sorted(NUMBERS - _MOODLE_TICKET) + sorted(LOGINS) + sorted(EMAILS)),
        internal=_MOODLE_TICKET,
        imports=Import(
            r"(?P<title>Grade|Bewertung|Note|Calificación)",
            keeps="lastmodified|zuletztgeandert|dernieremodification|ultimamodificacion",
            comments=(
                "Feedback comments|Feedback als Kommentar|Feedback par commentaires|Comentarios de retro.*",
            ),
            most_column=_MOODLE_MOST,
            ticket=_MOODLE_TICKET,
            how='In the Moodle assignment, choose "Upload grading worksheet".',
        ),
    ),
    System(
        "Gradescope",
        _marks("SID", "Email", "Role"),
        download=Download((r"submission_(?P<ticket>\d+)$",), manifest="submission_metadata.yml"),
        imports="Gradescope takes its scores from autograder.zip, and imports none.",
    ),
    System(
        "Blackboard",
        _marks("Username", "Last Access, Availability, Student ID, Total Pts"),
        dummy=".*previewuser",
        download=Download(
            (r"(?P<account>.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:_|(?=\.txt$))",),
            times=("%Y-%m-%d-%H-%M-%S",),
            receipt=(".txt", r"Name: *(?P<name>.*) \((?P<account>[^()]+)\)"),
        ),
        imports=Import(
            r"(?P<title>(?:(?!\[Total).)*?)"
            r"(?: ?\[Total Pts: (?:up to )?(?P<most>[\d.,]+)(?: Score)?\])? ?\|\d+",
            before=("Last Name", "First Name", "Username", "Student ID"),
            comments=("Feedback to (Learner|User)", "Feedback Format"),
            separators=",\t",
            same_encoding=True,
            how="In Blackboard's gradebook, choose Upload.",
        ),
    ),
    System(
        "Moodle",
        (
            FIRST_NAMES,
            _headings(
                """ID number, ID-Nummer, Numéro d'identification, Número de ID, Número de identificação,
                Codice identificativo, Matrikelnummer, Institution, Last downloaded from this course"""
            ),
        ),
        download=Download(
            (
                r"(?:(?P<hidden>Participant|Teilnehmer.?in)[ \d]*|(?P<name>.+?))"
                r"_(?P<ticket>\d+)_assignsubmission_[a-z]+(?:_|$)",
            ),
            returns='In the Moodle assignment, choose "Upload multiple feedback files in a zip".',
        ),
        imports=Import(
            r"(?:[^:]+: )?(?P<title>.*) \((?:Real|Punkte|Brut)\)",
            new="{title}",
            comments=(r".* \(Feedback\)",),
            how="In Moodle, choose Grades, then Import. Map the ID number or the email address, and the grade.",
        ),
    ),
    System(
        "Google Classroom",
        _marks("Last Name", "First Name", "Email Address"),
        labels=_headings("Date, Points, Class average"),
        download=Download((r"(?P<name>.+?) - ",), common=True, chosen=True),
        imports="Google Classroom imports no sheet of grades. If it is Moodle's, export it with ID numbers.",
    ),
)
OTHER = System("", (), labels=_headings("Points Possible"))


def system_of(header: list[str]) -> System:
    """Identify the system that exported a roster or gradebook, from its header row."""
    keys = set(map(letters, header))
    keys |= {letters(part) for cell in header for part in cell.replace(":", "[").split("[")[1:]}
    return next((system for system in SYSTEMS if all(keys & choices for choices in system.marks)), OTHER)
