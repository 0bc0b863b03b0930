"""CCSDS Orbit Ephemeris Messages as XML, parsed as a stream."""

from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from orbit_properties.trajectories.formats import oem
from orbit_properties.trajectories.model import Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import units
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import LINE_LIMIT, Text

NESTING_LIMIT = 32
_FIELDS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def recognises(head: str) -> bool:
    return head.lstrip().startswith("<")


class _Reader(ContentHandler):
    def __init__(self, options: Options, lines_before: int) -> None:
        super().__init__()
        self.source = oem.new_source("CCSDS OEM (XML)")
        self.parser = DefusedExpatParser(forbid_dtd=True)
        self.parser.setContentHandler(self)
        self.unclosed = 0  # Characters fed since the last tag.
        self._options, self._lines_before = options, lines_before
        self._path: list[str] = []
        self._text: list[str] = []
        self._metadata: oem.Metadata = {}
        self._rows = Rows(self.source)
        self._state: dict[str, str] = {}
        self._state_line = 0

    @property
    def line(self) -> int:
        return self._lines_before + (self.parser.getLineNumber() or 1)

    def refuse(self, cause: str) -> TrajectoryError:
        return TrajectoryError(f"line {self.line}: {cause}")

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2].upper()
        if not self._path and tag not in ("OEM", "NDM"):
            raise self.refuse(f"this XML is {quoted(name)}, not a CCSDS OEM")
        if len(self._path) == NESTING_LIMIT:
            raise self.refuse(f"XML nested deeper than the limit of {NESTING_LIMIT}")
        if tag == "STATEVECTOR":
            if "SEGMENT" not in self._path or tag in self._path:
                raise self.refuse("a stateVector is out of place")
            self._state, self._state_line = {}, self.line
        unit = attrs.get("units") if tag in _FIELDS[1:] else None
        if unit and units.length(unit) != "km" and units.speed(unit) != ("km", "s"):
            raise self.refuse(f"{tag} is in {quoted(unit)}, but an OEM is in km and km/s")
        self._path.append(tag)
        self._text, self.unclosed = [], 0

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        tag, value = self._path.pop(), "".join(self._text).strip()
        self._text, self.unclosed = [], 0
        if "OEM" not in self._path:  # Another kind of message in the same NDM.
            return
        if self._path[-1] == "STATEVECTOR":
            if tag in self._state and tag in _FIELDS:
                raise self.refuse(f"a stateVector has {tag} twice")
            self._state[tag] = value
        elif self._path[-1] == "METADATA":
            self._metadata[tag] = self.line, value
        elif tag == "STATEVECTOR":
            if missing := [field for field in _FIELDS if field not in self._state]:
                raise self.refuse(f"the stateVector that ends here lacks {', '.join(missing)}")
            self._rows.add(self._state_line, [self._state[field] for field in _FIELDS])
        elif tag == "SEGMENT":
            oem.end_segment(self._metadata, self._rows, self._options, self.source)
            self._metadata, self._rows = {}, Rows(self.source)


def read(text: Text, options: Options) -> Source:
    start = text.head.index("<")
    reader = _Reader(options, text.head.count("\n", 0, start))
    try:
        for chunk in text.chunks:
            for at in range(start, len(chunk), 8192):
                reader.unclosed += 8192
                reader.parser.feed(chunk[at : at + 8192])
                if reader.unclosed > LINE_LIMIT:
                    raise reader.refuse(
                        f"no tag ends within the limit of {LINE_LIMIT:,} characters"
                    )
            start = 0
        reader.parser.close()
    except DefusedXmlException:
        raise reader.refuse("XML entities and document type declarations are refused") from None
    except SAXParseException as error:
        raise reader.refuse(f"broken XML: {error.getMessage()}") from None
    return reader.source
