function handle() {
    print("20 °C");
}
