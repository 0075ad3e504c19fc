import pytest
from playwright.sync_api import expect

from tests.installation import PASSWORD


@pytest.mark.thorough
def test_an_order_is_approved_with_one_password_and_its_progress_needs_no_page_load(site, visit):
    order = site.seed(
        "from tests.orders.bath_of_sensors import submitted_order",
        "from instruments.models import Receipt",
        "order, members = submitted_order(lab, 3, {'points.1.indication.0': '119,3990'})",
        "chosen = {'standard.reference': str(lab.reference.pk)}",
        "hurry = {'standing_hours': '6', 'justification.standing-time': 'Urgent'}",
        "rushed = lab.submit(lab.draft(changes=chosen | hurry))",
        "Receipt.objects.filter(sessions=rushed).update(order=order)",
        "lab.submit(lab.draft(changes=chosen, owner='customer2'))",
        "print(order.number)",
    ).strip()
    reviewer = visit(site, "reviewer")
    page, loads = reviewer.page, []
    page.goto("/review/")
    reviewer.look("review-queue")
    reviewer.click(f"Order {order}")
    reviewer.sees("You can approve 4 of 4.")
    expect(page.locator(".points tr", has_text="Does not conform")).to_have_count(1)
    page.get_by_label("Tick all").check()
    page.get_by_label("I have read and accept").check()
    reviewer.look("review-order")
    page.on("load", loads.append)
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    reviewer.sees("Approved: 4 of 4.")
    reviewer.look("review-progress")
    expect(page.locator("#progress")).to_contain_text("Documents ready: 4 of 4", timeout=120_000)
    reviewer.sees("Review next")
    reviewer.look("review-done")
    assert len(loads) == 1
