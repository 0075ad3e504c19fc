"""What is printed, and how: the facts, the PDFs, their signature and the DCC."""
