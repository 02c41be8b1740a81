fn main() -> std::process::ExitCode {
    fieldbench::main()
}
