RULES = {"TRM": "board", "M": "board-assign order-assign report customer-merge instrument-merge"}
API_RULES = {
    "TRM/": "board lookalikes",
    "M/": "report report-workbook",
    "/M": "board-assign customers-merge instruments-merge",
}
