//! Large arrays, made on the heap.

/// An entry for each index, of which there are at most 65,536.
pub(crate) fn tabulate<T, const N: usize>(entry: impl Fn(u16) -> T) -> Box<[T; N]> {
    let entries: Box<[T]> = (0..N).map(|index| entry(index as u16)).collect();
    entries.try_into().ok().expect("the lengths are equal")
}
