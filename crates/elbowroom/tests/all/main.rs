mod api;
mod mutation;

#[test]
fn damaged_files_never_make_a_reader_panic() {
    for (format, sample) in mutation::samples() {
        assert!(mutation::try_reading(format, &sample), "{format}");
        let read =
            (0..40).filter(|&seed| mutation::try_reading(format, &mutation::mutant(format, &sample, seed)));
        assert!(read.count() < 40, "no damage was done to {format}");
    }
}
