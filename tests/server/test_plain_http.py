"""Whatever is read as a plain request, gunicorn reads in the same way."""

import pytest
from gunicorn.config import Config
from gunicorn.http import RequestParser
from hypothesis import given
from hypothesis import strategies as st

from tests.support.examples import examples
from webapp.server.plain_http import read_request

LINE = b"POST /access/v1/evaluation HTTP/1.1"
HEADERS = [b"Host: book", b"Authorization: Bearer secret", b"Content-Length: 2"]
FOLLOWING = b"GET /next HTTP/1.1\r\nHost: book\r\n\r\n"


def sent(*more, line=LINE, headers=HEADERS, body=b"{}"):
    return b"\r\n".join([line, *headers, *more, b"", body])


def test_a_plain_request_ends_where_its_length_says():
    data = sent(b"content-TYPE:  application/json ")
    request = read_request(data + FOLLOWING)
    assert (request.body, request.size, request.keeps_alive) == (b"{}", len(data), True)
    assert request.environ["CONTENT_TYPE"] == "application/json"


@pytest.mark.parametrize("data", [sent(b"Connection: Close"), sent(line=LINE[:-1] + b"0")])
def test_a_client_can_end_the_connection(data):
    assert not read_request(data).keeps_alive


@pytest.mark.parametrize(
    "data",
    [
        sent(body=b"{"),
        sent()[:40],
        sent(b"Content-Length: 2"),
        sent(b"Authorization: Bearer other"),
        sent(b"Transfer-Encoding: chunked"),
        sent(b"Transfer-Encoding : chunked"),
        sent(b"Transfer_Encoding: chunked"),
        sent(b"A: b\nTransfer-Encoding: chunked"),
        sent(b"A: b", b" folded"),
        sent(b"Expect: 100-continue"),
        sent(b"Connection: Upgrade", b"Upgrade: h2c"),
        sent(b"X-Request-ID: \xe9"),
        sent(b"Cookie: " + b"x" * 9000),
        sent(*(b"H%d: x" % number for number in range(101))),
        sent(headers=HEADERS[:2]),
        sent(headers=HEADERS[1:]),
        sent(b"Content-Length: +2", headers=HEADERS[:2]),
        sent(line=b"POST /access/v1/evaluation?x=1 HTTP/1.1"),
        sent(line=b"POST /access/v1/evaluation HTTP/2.0"),
    ],
)
def test_anything_else_is_left_to_gunicorn(data):
    assert read_request(data) is None


@examples(300)
@given(st.data())
def test_gunicorn_agrees_about_a_damaged_request_that_is_still_plain(data):
    damaged = bytearray(sent(b"Connection: keep-alive", b"X-Request-ID: a b"))
    place = data.draw(st.integers(0, len(damaged)))
    pieces = st.sampled_from([b"", b" ", b"\t", b"\r", b"\n", b"\r\n", b":", b"0", b"\0", b","])
    damaged[place : place + data.draw(st.integers(0, 2))] = data.draw(pieces)
    stream = bytes(damaged) + FOLLOWING
    if ours := read_request(stream):
        parser = RequestParser(Config(), [stream], ("127.0.0.1", 1))
        theirs = next(parser)
        assert (theirs.path, theirs.body.read()) == (ours.environ["PATH_INFO"], ours.body)
        assert dict(theirs.headers).get("AUTHORIZATION", "") == ours.environ["HTTP_AUTHORIZATION"]
        assert parser.unreader.read() == stream[ours.size :]
