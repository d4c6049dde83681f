function handle(payload) {
    return 1 + handle(payload);
}
