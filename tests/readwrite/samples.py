"""The network that the sample files describe, and ways to look at what was read."""

import bz2
import codecs
import gzip
import io
import unicodedata
from pathlib import Path

import openpyxl

FILES = Path(__file__).parent / "files"
MISLEADING = Path(__file__).parent / "misleading"
RHINE = [
    ("Bonn", "Köln", 1.5),
    ("Bonn", "Köln", 2),
    ("Bonn", "Mainz", 0),
    ("Köln", "Trier", 1250.25),
    ("Mainz", "Trier", 4),
]
SAVINGS = {
    "as it is": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and spaces": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


def links(graph):
    return sorted((*sorted((u, v)), weight) for u, v, weight in graph.edges(data="weight"))


def noticed(graph, words):
    return any(words in notice for notice in graph.graph["notices"])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
