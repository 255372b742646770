"""Explain each column and setting, in a workbook's comments and in a folder's columns.txt."""

from denox.api.fields import tables as fields
from denox.api.fields.field import REQUIRED, Field
from denox.files.schema.tables import ASSUMED, OPTIONAL_SCHEMAS, REMARK, REQUIRED_SCHEMAS

MARK_COLUMNS = fields.table(
    Field(
        ASSUMED,
        "",
        "The columns of this row that are assumed. Delete a name when its figure is real. "
        "In outages, `outage` marks one that denox assumed for the years after the horizon.",
    ),
    Field(REMARK, "", "Free text, such as where the figures come from. It plays no part."),
)


def meaning(field: Field) -> str:
    """Return the field's help and its default as plain text."""
    default = "" if field.default in ("", REQUIRED) else f" Default: {field.default}."
    return field.help.replace("`", "") + default


def columns_text() -> str:
    """Return the text of columns.txt, which a folder gets because CSV has no comments."""
    sections = {schema.file: schema.columns for schema in REQUIRED_SCHEMAS}
    sections["The names in settings.csv"] = fields.SETTINGS
    for schema in OPTIONAL_SCHEMAS:
        title = f"{schema.file}, if you add it: {schema.purpose}. Its header may be"
        sections[f"{title}\n{','.join(schema.columns)}"] = schema.columns
    sections["In any file"] = MARK_COLUMNS
    return "\n".join(
        f"{title}\n" + "".join(f"  {name:<28}{meaning(field)}\n" for name, field in table.items())
        for title, table in sections.items()
    )
