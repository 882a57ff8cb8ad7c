"""Users' own files of Mininet topologies."""

import pytest


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (None, "a", "no such file"),
        ("def (", "a", "raised SyntaxError"),
        ("\n1 / 0", "a", "raised ZeroDivisionError at line 2"),
        ("topos = {'a': int, 'b': str}", None, "--topo must name the topology; choose from a, b"),
        ("topos = {'a': int}", "b", "no topology is called 'b'"),
        ("topos = {'a': int}", "a", "expected a Mininet Topo, not int"),
        ("", "linear,1,2,3,4", "raised TypeError"),
        ("T = lambda: Topo()\ntopos = {'a': T}", "a", "has no switch"),
        (
            "t = Topo(); t.addSwitch('a;b'); topos = {'a': lambda: t}",
            "a",
            "cannot name an interface",
        ),
        (
            "t = LinearTopo(3); t.addLink('s1', 's3', port1=1); topos = {'a': lambda: t}",
            "a",
            "port 1 of s1 has two links",
        ),
        (
            "t = LinearTopo(); t.addLink('s1', t.addHost('workstation')); topos = {'a': lambda: t}",
            "a",
            "workstation-eth0, but Linux allows at most 15 characters",
        ),
    ],
)
def test_a_bad_custom_file_is_refused_with_its_cause(cli, monkeypatch, tmp_path, text, name, cause):
    pytest.importorskip("mininet")
    monkeypatch.setattr("ftroute_controller._cli.live.require_lab", lambda _: None)
    if text is not None:
        imports = "from mininet.topo import Topo, LinearTopo;" * ("Topo" in text)
        (tmp_path / "mine.py").write_text(imports + text)
    result = cli("live", "--custom", tmp_path / "mine.py", *(["--topo", name] if name else []))
    assert result.exit_code == 2
    assert cause in result.stderr
