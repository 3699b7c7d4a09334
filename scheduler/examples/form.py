"""What the example workbook says about itself."""

from scheduler.tables.schema import PLANT_TABLES

# For each table, the columns of the form, with the note that each header shows.
FORM = {table: {column.name: column.note for column in table.columns if column.note} for table in PLANT_TABLES}
TITLES = {"jobshop": "A machine shop", "pharma": "A tablet plant"}
INTRODUCTIONS = {
    "jobshop": "Turned and milled parts, made to order. The 5-axis mill is overloaded, so some orders are late.",
    "pharma": "Batches pass up to five stages. Cleaning depends on what ran before; granules cannot wait long.",
}
HOW_TO = (
    "Only orders and routings are needed, and in them only the columns with a dark header.",
    "Point at a header to see what its column means. Delete any sheet or column that you do not use.",
    "scheduler check THIS-FILE.xlsx     shows how it was understood, and what looks wrong.",
    "scheduler plan THIS-FILE.xlsx     writes the schedule and the report.",
)
