// What the two programs share.
#pragma once

#include <iostream>
#include <string>
#include <vector>

#include "connection.h"

// Prints pages of trials as CSV.
inline void PrintTrials(const api::Study& study, const std::vector<api::Trials>& pages) {
  const int d = study.variables_size(), m = study.objectives_size();
  std::cout.precision(17);
  for (const auto& variable : study.variables()) std::cout << variable.name() << ',';
  for (int j = 0; j < m; ++j) std::cout << study.objectives(j).name() << (j + 1 < m ? ',' : '\n');
  for (const api::Trials& page : pages) {
    for (int row = 0; row < page.ids_size(); ++row) {
      for (int j = 0; j < d; ++j) std::cout << page.x(row * d + j) << ',';
      for (int j = 0; j < m; ++j) std::cout << page.f(row * m + j) << (j + 1 < m ? ',' : '\n');
    }
  }
}

// Calls `body` with a connection, a name and whole numbers from the command line.
template <typename Body>
int Main(int argc, char** argv, const char* usage, Body body) {
  std::vector<int> numbers;
  for (int i = 2; i < argc; ++i) {
    const std::string text = argv[i];
    if (!text.empty() && text.size() <= 9 && text.find_first_not_of("0123456789") == text.npos) {
      numbers.push_back(std::stoi(text));
    }
  }
  if (numbers.empty() || static_cast<int>(numbers.size()) != argc - 2) {
    std::cerr << "usage: " << usage << '\n';
    return 2;
  }
  try {
    Connection connection;
    body(connection, argv[1], numbers);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
