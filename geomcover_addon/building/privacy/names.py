"""Guesses from a room's name whether it is private."""

import re
import unicodedata

# The patterns are for text in lower case, with no accents. These match whole words.
_WORDS = (
    r"w ?cs?|toilets?|lavator(y|ies)|loos?|urinals?|rest ?rooms?|wash ?rooms?|powder",
    r"baths?|bath ?rooms?|bathrm|showers?|en ?suites?|saunas?|cloak ?rooms?",
    r"changing|change rooms?|(baby|nappy|diaper|staff|male|female|mens|womens) change",
    r"fitting rooms?|dressing|lockers?|wet ?rooms?|lactation|(sleep|sleeping|nap) rooms?",
    r"beds?|bed ?rooms?|bedrm|bdrm|guest ?rooms?|nurser(y|ies)|dorm(s|itory|itories)?",
    r"bad|baeder|bader|eltern|kind|gast|gaeste|gaste|klo",
    r"toilettes?|salles? de bains?|salle d eau|sdb|douches?|vestiaires?|chambres?",
    r"aseos?|banos?|duchas?|vestuarios?|dormitorios?|probador(es)?",
    r"bagn[oi]|doccia|docce|spogliatoio?|letto",
    r"badkamers?|slaapkamers?|kleedkamers?",
)
# German joins its words, so these match at the end of one too, or before a word for a room.
_STEMS = (
    "wc|toiletten?|dusch(en?)?|umkleiden?|ankleiden?|schlaf(en)?|sanitae?r",
    "(eltern|kinder|gae?ste|dusch|wannen|voll)bad",
)
_ROOM_ENDINGS = "zimmer|raum|rae?ume|bereich|kabinen?|anlagen?|vorraum"
_GERMAN_ROOMS = "(bade|kinder|gae?ste|eltern)zimmer|(wasch|wickel|still)raum"
_PRIVATE = re.compile(
    rf"\b({'|'.join(_WORDS)})\b|({'|'.join(_STEMS)})({_ROOM_ENDINGS})?\b|({_GERMAN_ROOMS})\b"
)
# These are private only as the whole name. "Women's Health" is not.
_WHOLE_NAMES = re.compile(
    r"((wo)?men( ?s)?|(fe)?male|ladies|gents|boys|girls|damen|herren|change)( room)?"
)
# A name with one of these is of something near a private room or named like one.
_SOMETHING_ELSE = re.compile(
    r"\b(corridor|hallway|passage|entrance|street|store|storage|plant|couloir|froide)\b"
    r"|\b(parcel|tool|bike|luggage|key) lockers?\b|(flur|lager)\b"
)


def sounds_private(name: str) -> bool:
    """Whether it names a toilet, a bathroom, a changing room or a bedroom."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)  # as in "MainBedroom"
    unaccented = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", parted))
    words = re.sub(r"[\W\d_]+", " ", unaccented.casefold())
    if _SOMETHING_ELSE.search(words):
        return False
    return bool(_PRIVATE.search(words) or _WHOLE_NAMES.fullmatch(words.strip()))
