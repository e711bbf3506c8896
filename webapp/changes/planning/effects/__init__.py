"""Who gains and loses what by a change, as facts. `changes/wording` turns them into text."""
