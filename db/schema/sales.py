"""What was loaded: sales lines, customers, products and the loads they came from."""

import sqlalchemy as sa

from db.schema.base import metadata

settings = sa.Table(
    "settings",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.JSON, nullable=False),
)

loads = sa.Table(
    "loads",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("loaded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("source", sa.Text, nullable=False),
    # Of the export as a whole. Overlapping loads share lines, so these do not add up.
    sa.Column("lines", sa.Integer, nullable=False),
    sa.Column("revenue", sa.Double, nullable=False),
    sa.Column("new_lines", sa.Integer),  # those that no earlier load holds
    sa.Column("set_aside", sa.Integer),
    sa.Column("first_date", sa.Date),
    sa.Column("last_date", sa.Date),
    sa.Column("currency", sa.Text),
    sa.Column("warnings", sa.JSON(none_as_null=True)),
    sa.Column("layouts", sa.JSON(none_as_null=True)),  # the choices to remember, by layout
    sqlite_autoincrement=True,
)

# Packed by intake's `archive`: a load's line ids, its facts on each party, its rows set aside.
load_parts = sa.Table(
    "load_parts",
    metadata,
    sa.Column("load_id", sa.ForeignKey("loads.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

customers = sa.Table(
    "customers",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("name", sa.Text),
    sa.Column("industry", sa.Text),
    sa.Column("turnover", sa.Double),
    sa.Column("industry_growth", sa.Double),  # a fraction per year: 0.04 is 4%
    sa.Column("employees", sa.Double),
    sa.Column("region", sa.Text),
    sa.Column("owner", sa.Text, index=True),
    sa.Column("latitude", sa.Double),
    sa.Column("longitude", sa.Double),
    sa.Column("attributes", sa.JSON(none_as_null=True)),  # further columns, by header
    # These stand in `attributes` too, under their headers.
    sa.Column("phone", sa.Text),
    sa.Column("email", sa.Text),
    sa.Column("contact", sa.Text),  # a person
    sa.Column("parent", sa.Text),  # as the file has it: a name, or a customer's id, even its own
    sa.Column("crm_id", sa.Text),
    sa.Column("status", sa.Text),  # as the file has it
    sa.Column("closed", sa.Boolean),  # null where no status or flag says so in plain words
    sa.Index(None, "industry", "industry_growth"),
)

products = sa.Table(
    "products",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("name", sa.Text),
    sa.Column("discontinued", sa.Boolean),  # as the product table says; null where it is silent
    sa.Column("attributes", sa.JSON(none_as_null=True)),
)

levels = sa.Table(
    "levels",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),  # 0 is the broadest
)

hierarchy = sa.Table(
    "hierarchy",
    metadata,
    sa.Column("product_key", sa.ForeignKey("products.key", ondelete="CASCADE"), primary_key=True),
    sa.Column("level", sa.ForeignKey("levels.name", ondelete="CASCADE"), primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
    sa.Index(None, "level", "value"),
)

lines = sa.Table(
    "lines",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),  # rises in the order of the file
    sa.Column("load_id", sa.Integer, nullable=False),  # the first load that holds it
    sa.Column("customer_key", sa.Integer, nullable=False, index=True),
    sa.Column("product_key", sa.Integer, nullable=False, index=True),
    sa.Column("date", sa.Date),
    sa.Column("revenue", sa.Double, nullable=False),
    sa.Column("order_id", sa.Text),
    sa.Column("quantity", sa.Double),
    sa.Column("cost", sa.Double),  # of the whole line
)

# Lines of which a later load brought a newer version. They count again if that load is undone.
corrected_lines = sa.Table(
    "corrected_lines",
    metadata,
    *(sa.Column(c.name, c.type, primary_key=c.primary_key, nullable=c.nullable) for c in lines.c),
)

# A copy of `lines` for reading them all at once; `db.queries.line_blocks` has its format.
line_blocks = sa.Table(
    "line_blocks",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("lines", sa.Integer, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
