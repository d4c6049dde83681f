#!/usr/bin/env duk
// Prints the first payload's serial number, and text from beyond ASCII.
var first = true;

function handle(payload) {
    if (first)
        print("serial", JSON.parse(new TextDecoder().decode(payload)).serial, "20 °C 🌡");
    first = false;
}
