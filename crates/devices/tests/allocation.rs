//! Nothing is allocated for a character.

#[path = "../benches/workload/mod.rs"]
mod workload;

use retromux_devices::Model;

#[test]
fn a_second_of_full_duplex_on_256_lines_allocates_nothing() {
    for &model in Model::ALL {
        let (mut workload, mut characters) = (workload::Workload::new(model, 256), 0);
        let allocations =
            allocation_counter::measure(|| characters = (0..10).map(|_| workload.round()).sum());
        let each_way = if model == Model::Chio { 1200 } else { 960 };
        assert!(characters.abs_diff(2 * 256 * each_way) <= 2 * 256, "{model}: {characters}");
        assert_eq!(allocations.count_total, 0, "{model}");
    }
}
