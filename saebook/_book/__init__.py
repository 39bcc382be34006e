"""An SAE workbook in memory: making, reading, checking, calibrating and refilling it."""
