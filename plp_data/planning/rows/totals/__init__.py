"""Finds the totals and subtotals among the rows of an order book.

A total shows up to three signs: a label such as "Total", a gap where an order has its number, product or
date, and a quantity that is the sum of the rows next to it. One sign is not enough: a product may be called
"Total Care", an order's further lines lack its number and date, and an order may equal a sum by chance.
Only a word such as "Subtotal" settles the matter alone.

The work has four steps. Each rule is a function, whose docstring states it and shows a book that needs it.

1. `suspects` picks the rows with a label or a gap. Some are totals by these signs alone.
2. `sums` looks for the rows that each suspect is the sum of, and rates how convincing that is.
3. `verdicts` decides about the remaining suspects.
4. `search` runs these steps, and warns where a row may have been misjudged.
"""
