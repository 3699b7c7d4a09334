"""A small dated plant, rescheduled every noon for ten days, across a weekend and a clock change."""

import csv
import random
from datetime import datetime, timedelta

from typer.testing import CliRunner

import scheduler
from scheduler.cli.app import app
from scheduler.plant.checker import violations

START = datetime(2027, 3, 22, 6)
MACHINES = ("Mixer 1", "Mixer 2", "Oven", "Packer")
PLANT = {
    "settings": f"setting,value\nstart,{START}\ntimezone,Europe/Berlin\nchangeover_weight,0.5\n",
    "calendars": "calendar,days,from,to\nDays,Mon-Fri,06:00,18:00\n",
    "machines": "machine,group,calendar\nMixer 1,Mix,Days\nMixer 2,Mix,Days\nOven,,\nPacker,,Days\n",
    "changeovers": "machine,from,to,duration\nMix,*,*,0.5\n",
    "routings": "product,step,machine,duration,pausable,scrap_rate,rework_rate\n"
    "Red,1,Mix,5,,0.1,\nRed,2,Oven,6,no,,0.1\nRed,3,Packer,2,,,\n"
    "Blue,1,Mix,7,,,0.1\nBlue,2,Oven,4,no,0.1,\nBlue,3,Packer,3,,,\n",
    "orders": "order,product,due\n" + "".join(f"O{n},{('Red', 'Blue')[n % 2]},2027-03-{23 + n}\n" for n in range(8)),
}


def write(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def run(*arguments):
    result = CliRunner().invoke(
        app, [*map(str, arguments), "--iterations", "8", "--workers", "1"], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output


def failure(plan, now, dice):
    """The progress of one order that keeps to the plan until one of its steps fails."""
    ending = [op for op in plan.schedule if op.status != "done" and op.end <= now]
    if not ending:
        return []
    failed, moment = dice.choice(ending), plan.plant.clock.moment
    steps = [op for op in ending if op.order == failed.order and op.step <= failed.step]
    results = ["ok"] * (len(steps) - 1) + [dice.choice(["scrapped", "rework"])]
    return [(*op[:3], moment(op.start), moment(op.end), result) for op, result in zip(steps, results, strict=True)]


def test_ten_days_in_a_row(tmp_path, monkeypatch, short_calendars):
    monkeypatch.setattr("scheduler.report.outputs.write_reports", lambda tables, folder: None)
    dice, folder = random.Random(4), tmp_path / "day0"
    (tmp_path / "plant").mkdir()
    for name, text in PLANT.items():
        (tmp_path / "plant" / f"{name}.csv").write_text(text)
    run("plan", tmp_path / "plant", "--out", folder)
    old = scheduler.open_run(folder)
    ordered, results = set(old.ends), set()
    for day in range(1, 11):
        noon, news = START + timedelta(days=day, hours=6), tmp_path / f"news{day}"
        now, broke = old.plant.clock.seconds(noon), noon - timedelta(hours=dice.randint(0, 3))
        orders = [(f"N{day}-{n}", dice.choice(["Red", "Blue"]), noon + timedelta(days=2)) for n in range(1 + day % 2)]
        news.mkdir()
        write(news / "orders.csv", "order,product,due", orders)
        write(news / "downtime.csv", "machine,from,to", [(dice.choice(MACHINES), broke, broke + timedelta(hours=5))])
        write(news / "progress.csv", "order,step,machine,start,end,result", failure(old, now, dice))
        previous, folder = folder, tmp_path / f"day{day}"
        run("reschedule", previous, "--now", noon, "--add", news, "--out", folder, "--freeze", dice.choice([0, 4]))

        new = scheduler.open_run(folder)
        ordered |= {name for name, _, _ in orders}
        assert violations(new.plant, new.schedule) == []
        assert set(new.ends) == ordered
        assert all(op.start >= now for op in new.schedule if op.status in ("planned", "frozen"))
        facts = {(row.order, row.step, row.machine, row.start): row for row in new.plant.progress}
        for row in old.plant.progress:
            kept = facts.pop((row.order, row.step, row.machine, row.start))
            assert kept == row or row.end is None
        assert facts.keys() <= {op[:4] for op in old.schedule if op.start >= old.plant.settings.now}
        old, results = new, results | {row.result for row in new.plant.progress}
    assert results == {"ok", "scrapped", "rework"}
    assert all(op.status == "done" for op in old.schedule if op.order == "O0")
