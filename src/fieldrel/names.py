"""When two spellings are the same name."""

import re
import unicodedata

# Lower-case characters and the ASCII ones they are mistaken for: Cyrillic look-alikes of
# either case, typographic dashes and apostrophes, and full-width forms.
LOOK_ALIKES = "авекмнорстухіѕј‐‑‒–—−’ʼ`" + "".join(map(chr, range(0xFF01, 0xFF5F)))
PLAIN_FORMS = "abekmhopctyxisj------'''" + "".join(map(chr, range(0x21, 0x7F))).lower()

_TO_PLAIN = str.maketrans(LOOK_ALIKES, PLAIN_FORMS)


def name_key(name: str) -> str:
    """Equal for names that differ only by case, spaces or look-alike letters."""
    return "".join(unicodedata.normalize("NFC", name).lower().translate(_TO_PLAIN).split())


def words(text: str) -> list[str]:
    """The words of a header or keyword, without case, look-alikes or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    plain = spaced.replace("#", " no ").lower().replace("ё", "е").translate(_TO_PLAIN)
    return re.findall(r"[^\W_]+", plain)


def word_key(text: str) -> str:
    """Equal for headers or keywords that are made of the same words."""
    return "".join(words(text))
