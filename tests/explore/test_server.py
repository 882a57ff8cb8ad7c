import http.client
import json
import socket

import pytest

ENDS = {"source": 0, "target": 3}


@pytest.fixture(scope="module")
def ask(serve):
    address = serve("ring:6")
    assert address.startswith("http://127.0.0.1:")
    host = address.split("/")[2]

    def ask(path, body=None, **headers):
        connection = http.client.HTTPConnection(host, timeout=60)
        headers = {"Content-Type": "application/json", **headers}
        text = body if isinstance(body, str | None) else json.dumps(body)
        connection.request(
            "GET" if body is None else "POST",
            path,
            text,
            {k: v.replace("HOST", host) for k, v in headers.items()},
        )
        with connection.getresponse() as reply:
            return reply.status, reply.read().decode()

    return ask


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "evil.example"},
        {"Host": "HOST.evil.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_is_refused(ask, headers):
    assert ask("/", **headers)[0] == ask("/packet", ENDS, **headers)[0] == 403


def test_a_rival_that_cannot_be_told_a_set_is_named(ask):
    answers = (ask("/packet", ENDS | {"rival": "lfa", "forbiddenNodes": x}) for x in ([], [1]))
    assert [json.loads(text)["notices"] for _, text in answers] == [
        [],
        ["lfa cannot be told what to avoid, so it meets it as failures"],
    ]


def test_labels_as_a_repair_are_on_the_map(ask):
    assert '"igp-labels"' in ask("/")[1]
    choice = ENDS | {"failed": [0], "rival": "igp-labels", "scheme": "igp-labels"}
    answers = [ask(path, choice) for path in ("/packet", "/load")]
    answers.append(ask("/worst", choice | {"model": "links", "failures": 1}))
    assert [status for status, _ in answers] == [200] * 3
    assert "igp-labels" in answers[0][1]
    assert json.loads(answers[2][1])["verdict"]["status"] == "safe unless"


def test_its_own_page_is_answered_and_no_file_is(ask):
    assert ask("/packet", ENDS, Origin="http://HOST")[0] == 200
    assert ask("/", **{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})[0] == 200
    for path in ("/static/page.css", "/../pyproject.toml", "/assets/explore.js", "/packet"):
        status, text = ask(path)
        assert (status in (404, 405), list(json.loads(text))) == (True, ["error"])


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/packet", "{", "must be a JSON object"),
        pytest.param("/packet", "[" * 100_000, "must be a JSON object", id="deep"),
        ("/packet", {}, "source takes numbers from 0 to 5, not None"),
        ("/packet", ENDS | {"failed": [6]}, "failed takes numbers from 0 to 5, not 6"),
        ("/packet", ENDS | {"failedNodes": [True]}, "failedNodes takes numbers"),
        ("/packet", ENDS | {"forbidden": "all"}, "forbidden must be a list"),
        ("/packet", ENDS | {"rival": ["os:system"]}, "unknown scheme"),
        ("/load", ENDS, "unknown scheme None"),
        ("/worst", {"scheme": "ecmp", "model": "links", "failures": 9}, "over the limit of 3"),
        ("/worst", {"scheme": "ecmp", "model": "srlg", "failures": 1}, "no link has a shared-risk"),
        ("/scenario", {"source": 1, "target": 1}, "two different nodes"),
        ("/nothing", {}, "the questions are packet, load"),
    ],
)
def test_a_bad_request_gets_its_cause(ask, path, body, cause):
    status, text = ask(path, body)
    assert (400 <= status < 500, cause in json.loads(text)["error"]) == (True, True), text


def test_mistakes_are_refused_before_it_serves(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for words, cause in [
            (["--port", taken.getsockname()[1]], "cannot listen on port"),
            (["--capacity", "wide"], "a rate such as 10G"),
        ]:
            result = cli("explore", "ring:4", "--no-browser", *words)
            assert (result.exit_code, cause in result.stderr) == (2, True)
