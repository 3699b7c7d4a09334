"""Columns that several tables have, with the names that people and ERP systems give them."""

from dataclasses import replace

from scheduler.tables.schema.declaration import Column

DURATION_NOTE = 'A number in the unit of the header, else of the settings; or "1:30", or "90 min".'
WORK_CENTRES = "work center, work centre, work ctr, wc, arbeitsplatz"

ORDER = Column(
    "order",
    "name",
    "work order, production order, manufacturing order, shop order, process order, prod order, job, wo, mo, batch, "
    "lot, ordre, auftrag, fertigungsauftrag, auftragsnummer, sales order, po",
    note="As in the orders sheet.",
    required=True,
    refers="order",
    dependent=True,
)
PRODUCT = Column(
    "product",
    "name",
    "material, item, part, article, sku, recipe, artikel, produkt, artikelnummer, materialnummer",
    required=True,
)
STEP = Column(
    "step",
    "step",
    "operation no, operation number, op no, operation seq, operation sequence, op seq, oper seq, opr seq, sequence, "
    "seq, operation, op, oper, opr, activity, stage, task, vorgang, arbeitsgang, schritt",
    required=True,
)
MACHINE = Column(
    "machine",
    "name",
    f"resource, equipment, workstation, maschine, machines, eligible machines, allowed machines, {WORK_CENTRES}, "
    "machine group, resource group, resource grp, machine or group, station, line, unit",
    required=True,
    refers="machine",
)
MACHINE_OR_ALL = replace(
    MACHINE,
    synonyms=MACHINE.synonyms + ", group, stage",
    note="A machine or a group. Empty: all machines.",
    required=False,
    key=True,
    dependent=True,
    lists=True,
)
# Any table of `reschedule --add` may have it.
REMOVE = Column("remove", "flag", "delete, löschen, entfernen", attribute=None)
