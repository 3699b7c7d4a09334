"""When the changeovers of a planner's own schedule begin."""

from scheduler.plant.model import Crew, Need, Plant
from scheduler.tables import read_schedule
from tests.plant.sketch import HOUR, changeover, down, machine, order, step

PRESS = Plant(
    orders=[order("a")],
    routings=[step("a", 1, "M", 1)],
    machines=[machine("M", initial_product="z")],
    changeovers=[changeover("z", "a", 2)],
    crews=[Crew(name="Setter")],
    needs=[Need(need="Setter", during="changeover")],
    downtime=[down(3, 4, machine="Setter")],
)


def judge(folder, column, cells):
    (folder / "mine.csv").write_text(f"order,step,machine,start,end,{column}\na,1,M,{cells}\n")
    judged = read_schedule(folder / "mine.csv", PRESS)
    return judged.schedule[0].changeover_start, [problem.message for problem in judged.broken]


def test_a_changeover_starts_where_its_column_says(tmp_path):
    assert judge(tmp_path, "changeover,Changeover start", "5,6,2,1") == (HOUR, [])
    assert judge(tmp_path, "changeover_start", "5,6,") == (
        None,
        ["Order a, step 1 has no changeover_start, but its changeover needs Setter."],
    )


def test_without_the_column_it_ends_as_the_job_starts(tmp_path):
    # The setter works from 2 to 3 and from 4 to 5.
    assert judge(tmp_path, "changeover", "5,6,2") == (2 * HOUR, [])
    assert judge(tmp_path, "changeover", "1,2,2") == (
        0,
        ["Order a, step 1 needs a changeover of 2 h on M with Setter but leaves 1 h."],
    )
