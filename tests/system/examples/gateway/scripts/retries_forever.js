function handle(payload) {
    for (;;) {
        try { new Uint8Array(1000000); } catch (error) {}
    }
}
