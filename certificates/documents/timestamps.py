"""A client of a timestamp server (RFC 3161) that says what went wrong."""

from http import HTTPStatus

import requests
from asn1crypto import tsp
from pyhanko.sign.timestamps import TimeStamper

from common.jobs import CannotYetError
from metrology.messages import message

TIMEOUT_SECONDS = 15
# RFC 3161, 2.4.2: both of these answers carry a token.
GRANTED = ("granted", "granted_with_mods")


def _answer_to(request: tsp.TimeStampReq, url: str) -> bytes:
    """Return the body of the server's answer. No message quotes the address, which may hold a password."""
    headers = {"Content-Type": "application/timestamp-query", "Accept": "application/timestamp-reply"}
    try:
        answer = requests.post(url, request.dump(), headers=headers, timeout=TIMEOUT_SECONDS)
    except requests.exceptions.SSLError:
        raise CannotYetError(message("The timestamp server's TLS certificate is not trusted.")) from None
    except OSError:
        raise CannotYetError(message("The timestamp server does not answer.")) from None
    status = str(answer.status_code)
    if answer.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        raise CannotYetError(
            message("The timestamp server refuses the user name or password (HTTP %(status)s).", status=status)
        )
    if not answer.ok:
        raise CannotYetError(message("The timestamp server answers with the error HTTP %(status)s.", status=status))
    return answer.content


def _granted(request: tsp.TimeStampReq, body: bytes) -> tsp.TimeStampResp:
    """Return the answer if it holds a timestamp of what was asked."""
    try:
        # asn1crypto's TimeStampResp demands a token, which a refusal does not have; so the status is read by itself.
        status = tsp.PKIStatusInfo.load(tsp.TimeStampResp.load(body).contents).native
        if status["status"] not in GRANTED:
            reasons = [status["status"], *sorted(status["fail_info"] or ()), *(status["status_string"] or ())]
            reason = "; ".join(map(str, reasons))[:300]
            raise CannotYetError(message("The timestamp server refuses the request: %(reason)s.", reason=reason))
        token = tsp.TimeStampResp.load(body)["time_stamp_token"]
        stamped = token["content"]["encap_content_info"]["content"].parsed.native
        digest, nonce = stamped["message_imprint"]["hashed_message"], stamped["nonce"]
    except (ValueError, TypeError, KeyError, AttributeError):
        raise CannotYetError(message("The timestamp server's answer is no timestamp. Check its address.")) from None
    if digest != request["message_imprint"]["hashed_message"].native or nonce != request["nonce"].native:
        raise CannotYetError(message("The timestamp server's answer belongs to another request."))
    # pyHanko takes nothing but a plain "granted".
    return tsp.TimeStampResp({"status": {"status": "granted"}, "time_stamp_token": token})


class TimestampServer(TimeStamper):
    def __init__(self, url: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.url = url

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        return _granted(req, _answer_to(req, self.url))
