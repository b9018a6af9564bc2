"""Writes the least that makes an .xlsx file, sharing no code with its reader."""
import zipfile
from xml.sax.saxutils import escape

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class Stored:
    """A number, in the very digits that the file is to have."""

    def __init__(self, digits):
        self.digits = digits

    def __repr__(self):
        return self.digits


def write_workbook(path, sheets, shared=True, merged=()):
    """`sheets` maps names to rows of up to 702 cells, in which None is an empty one."""
    strings = {}
    ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)

    def cell(row, column, value):
        letters = chr(64 + column // 26) * (column > 25) + chr(65 + column % 26)
        if not isinstance(value, str):
            return f'<c r="{letters}{row}"><v>{value!r}</v></c>'
        if shared:
            index = strings.setdefault(value, len(strings))
            return f'<c r="{letters}{row}" t="s"><v>{index}</v></c>'
        return f'<c r="{letters}{row}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'

    def cells(number, row):
        return "".join(cell(number, i, value) for i, value in enumerate(row) if value is not None)

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        listed = links = ""
        for i, (name, rows) in enumerate(sheets.items()):
            listed += f'<sheet name="{name}" r:id="s{i}"/>'
            links += f'<Relationship Id="s{i}" Type="{RELATIONS}/worksheet" Target="{i}.xml"/>'
            data = "".join(f'<row r="{number}">{cells(number, row)}</row>'
                           for number, row in enumerate(rows, 1) if row)
            archive.writestr(f"xl/{i}.xml",
                             f"<worksheet {MAIN}><sheetData>{data}</sheetData>{ranges}</worksheet>")
        links += f'<Relationship Id="t" Type="{RELATIONS}/sharedStrings" Target="/xl/t.xml"/>'
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/workbook.xml", f'<workbook {MAIN} xmlns:r="{RELATIONS}">'
                                            f"<sheets>{listed}</sheets></workbook>")
        # Each string is two runs and a pronunciation, which is no part of it.
        archive.writestr("xl/t.xml", f"<sst {MAIN}>" + "".join(
            f"<si><r><t>{escape(text[:1])}</t></r><r><t>{escape(text[1:])}</t></r>"
            "<rPh><t>x</t></rPh></si>" for text in strings) + "</sst>")
