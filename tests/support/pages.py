"""Reads a report as its reader sees it."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

#: Markup, a formula, Matplotlib's mathematics and a legend's mark for "skip me".
AWKWARD = '_<img/src=x/onerror=alert(1)>$\\frac{$&"é'


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.findings, self.plots, self.headings = [], [], {}, [], []
        self.text, self._own, self._level, self._drawings = "", "", None, {}
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        self._own = ""
        if tag == "tr":
            self.rows.append([])
        elif tag == "p" and attributes.get("class", "").startswith("finding"):
            self._level = attributes["class"].split()[1]
        elif tag == "img":
            svg = ElementTree.fromstring(base64.b64decode(attributes["src"].partition(",")[2]))
            self._drawings[attributes["alt"]] = svg
            self.plots.append((attributes["alt"], [x.text for x in svg.findall(".//{*}text")]))

    def handle_data(self, data):
        self.text += data
        self._own += data

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1].append(self._own)
        elif tag in ("h2", "h3"):
            self.headings.append(self._own)
        elif tag == "strong" and self._level:
            self.findings[self._own] = self._level
        elif tag == "p":
            self._level = None

    def row(self, first):
        return next(row for row in self.rows if row[0] == first)

    def points_in(self, title):
        """How many points each of a plot's coloured lines has."""
        paths = self._drawings[title].findall(".//{*}path[@clip-path]")
        return [x.get("d").count("L") + 1 for x in paths if "stroke: #0072b2" in x.get("style")]

    def words_in(self, title):
        """The texts of the plots whose titles start so."""
        found = [texts for own, texts in self.plots if own.startswith(title)]
        assert found, f"no plot is called {title!r}: {[own for own, _ in self.plots]}"
        return [text for texts in found for text in texts]
