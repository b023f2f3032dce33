"""The widgets that edit a worksheet, on the Estimates page and on the Design page alike."""
