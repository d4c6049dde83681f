function handle(payload) {
    for (var i = 0; i < 40; ++i) payload[i] = 0;
}
