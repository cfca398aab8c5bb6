// From C++: fit a kernel to recorded samples, then learn with it.
//
//     c++ fit.cpp $(pkg-config --cflags --libs skysim-fit) -o fit && ./fit
#include <cmath>
#include <iostream>
#include <memory>
#include <skysim/fit.h>
#include <vector>

int main() {
    std::vector<double> x, y; // [rows][2], [rows]; y does not depend on the second input
    for (int k = 0; k < 200; k++) {
        x.push_back(3 * std::sin(0.37 * k));
        x.push_back(3 * std::cos(0.91 * k));
        y.push_back(std::sin(2 * x[x.size() - 2]) + 0.01 * std::sin(1e3 * k * k));
    }

    const sky_samples samples{y.size(), 2, 1, x.data(), y.data()};
    sky_kernel kernel;
    sky_learner_options options = sky_learner_defaults(SKY_COMPACT, 2, 1);
    options.kernels = &kernel;

    sky_error error;
    const std::unique_ptr<sky_learner, decltype(&sky_learner_destroy)> learner(
        sky_fit_kernel(&samples, &kernel, &error) ? sky_learner_create(&options, &error) : nullptr,
        sky_learner_destroy);
    if (!learner) {
        std::cerr << error.message << '\n';
        return 1;
    }
    for (size_t k = 0; k < y.size(); k++) sky_learner_update(learner.get(), &x[2 * k], &y[k]);

    const double query[] = {0.5, 0};
    double mean, variance;
    sky_learner_predict(learner.get(), query, &mean, &variance);
    std::cout << "lengths: " << kernel.lengths[0] << ", " << kernel.lengths[1] << '\n'
              << "sin(1) is about " << mean << '\n';
}
