function handle(payload) {
    for (;;) {}
}
