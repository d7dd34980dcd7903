import tomllib

from support.shops import ROOT


def test_every_folder_of_code_is_a_listed_package():
    """An editable install finds a folder that is not listed, but a wheel leaves it out."""
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in setup["package-dir"].items()
        for path in (ROOT / folder).rglob("*.py" if name != "fjsp_examples" else "__init__.py")
    }
    assert sorted(found) == sorted(setup["packages"])
