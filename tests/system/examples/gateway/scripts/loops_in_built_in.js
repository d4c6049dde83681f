function handle(payload) {
    "a".repeat(70000).indexOf("a".repeat(35000) + "b");
}
