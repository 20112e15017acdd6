// Creates or joins a study of a two-bar truss, evaluates it here, and prints the front as CSV.
#include <cmath>

#include "program.h"
#include "worker.h"

static api::Study Definition(int budget) {
  api::Study study;
  const auto add_variable = [&](const char* name, double low, double high) {
    api::Variable& variable = *study.add_variables();
    variable.set_name(name);
    variable.mutable_real()->set_low(low);
    variable.mutable_real()->set_high(high);
  };
  add_variable("long_area", 1e-4, 1e-2);
  add_variable("short_area", 1e-4, 1e-2);
  add_variable("height", 1, 3);
  study.add_objectives()->set_name("volume");
  study.add_objectives()->set_name("stress");
  study.add_constraints("overstress");
  study.mutable_limits()->set_budget(budget);
  return study;
}

// 100 kN hang from two bars, anchored 4 m and 1 m to either side. Stress is in kPa.
static Values Truss(double long_area, double short_area, double height) {
  const double long_bar = std::hypot(4, height), short_bar = std::hypot(1, height);
  const double stress = std::max(20 * long_bar / long_area, 80 * short_bar / short_area) / height;
  return {{long_area * long_bar + short_area * short_bar, stress}, {stress - 1e5}};
}

static std::vector<api::Trials> Front(Connection& connection, const api::Study& study) {
  std::vector<api::Trials> pages;
  api::ListFrontRequest request;
  request.set_name(study.name());
  do {
    api::ListFrontResponse page;
    connection.Retrying(
        [&](auto& stub, auto& context) { return stub.ListFront(&context, request, &page); });
    pages.push_back(page.front());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return pages;
}

static void Run(Connection& connection, const std::string& name, const std::vector<int>& numbers) {
  api::CreateStudyRequest request;
  request.set_study_id(name);
  *request.mutable_study() = Definition(numbers[0]);
  api::CreateStudyResponse created;
  connection.Retrying(
      [&](auto& stub, auto& context) { return stub.CreateStudy(&context, request, &created); });

  const std::chrono::milliseconds delay(numbers.size() > 1 ? numbers[1] : 0);
  Work(connection, created.study(), [&](const std::vector<double>& x, std::int64_t id) {
    std::cerr << "trial " << id << '\n';
    std::this_thread::sleep_for(delay);  // stands for a slow simulator
    return Truss(x[0], x[1], x[2]);
  });
  PrintTrials(created.study(), Front(connection, created.study()));
}

int main(int argc, char** argv) { return Main(argc, argv, "truss STUDY BUDGET [DELAY_MS]", Run); }
