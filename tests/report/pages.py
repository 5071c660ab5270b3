"""Reading a report back."""

import base64
import json
from collections import defaultdict
from html.parser import HTMLParser
from types import SimpleNamespace

import numpy as np


class Page(HTMLParser):
    """`texts` by tag, the `rows` of all tables, and `links` to anything outside the page."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.rows, self.links, self._tag = defaultdict(list), [], [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self._tag = "figure" if attributes.get("type") == "application/json" else tag
        self.texts[self._tag].append("")
        targets = (attributes.get(name) or "#" for name in ("src", "href"))
        self.links += [target for target in targets if not target.startswith("#")]
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, text):
        if self._tag:
            self.texts[self._tag][-1] += text

    def handle_endtag(self, tag):
        if tag in ("th", "td"):
            self.rows[-1].append(self.texts[tag][-1])
        self._tag = None

    def charts(self, title):
        figures = map(json.loads, self.texts["figure"])
        return [
            _chart(**figure) for figure in figures if figure["layout"]["title"]["text"] == title
        ]


def _chart(data, layout):
    return SimpleNamespace(
        note=layout["title"]["subtitle"]["text"],
        positions={trace.get("name"): _array(trace.get("x", [])) for trace in data},
        values={trace.get("name"): _array(trace["y"]) for trace in data},
    )


def _array(values):
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.array(values)
