//! The cost of a character in each device alone, at 16, 256 and 2,560 lines.

mod workload;

use criterion::{BenchmarkId, Criterion, Throughput};
use retromux_devices::Model;
use workload::Workload;

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for &model in Model::ALL {
        let mut group = criterion.benchmark_group(model.name());
        for lines in [16, 256, 2560] {
            let mut workload = Workload::new(model, lines);
            group.throughput(Throughput::Elements(workload.round()));
            group.bench_function(BenchmarkId::from_parameter(lines), |bencher| {
                bencher.iter(|| workload.round())
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
