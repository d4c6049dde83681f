function handle(payload) {
    var a = 1;
    var b = ;
}
