from typer.testing import CliRunner

from scheduler.cli.app import app


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def test_an_example_passes_the_check(tmp_path):
    assert "scheduler plan" in run("example", "pharma", tmp_path / "a.xlsx").output
    assert run("check", tmp_path / "a.xlsx").exit_code == 0


def test_the_blank_form_as_csv_files(tmp_path):
    assert run("example", "jobshop", tmp_path / "form", "--empty").exit_code == 0
    assert (tmp_path / "form" / "products.csv").read_text("utf-8-sig").splitlines() == ["product,family"]


def test_a_planners_file_is_never_replaced(tmp_path):
    (tmp_path / "a.xlsx").write_text("mine")
    for path in (tmp_path / "a.xlsx", tmp_path):
        result = run("example", "jobshop", path)
        assert result.exit_code == 2 and "exists already" in result.output
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_format_that_cannot_be_written(tmp_path):
    result = run("example", "jobshop", tmp_path / "a.csv")
    assert result.exit_code == 2 and ".xlsx" in result.output and not any(tmp_path.iterdir())


def test_the_list_of_commands_cuts_no_sentence_short():
    assert "..." not in run("--help").output.partition("Commands:")[2]
