# Needs Debian's g++, make, pkg-config, libgrpc++-dev, libprotobuf-dev and protobuf-compiler-grpc.
BUILD ?= build
# The generated code compiles much faster unoptimised, and a client only waits.
CXXFLAGS ?= -O0 -Wall -Wextra

PROTOS := ../../protos
STUBS := $(addprefix $(BUILD)/mohj/v1/,resources.pb optimizer.pb optimizer.grpc.pb)
COMPILE = $(CXX) -std=c++17 $(CXXFLAGS) -isystem $(BUILD) $(shell pkg-config --cflags grpc++ protobuf)
PROGRAMS := $(BUILD)/optimize $(BUILD)/truss

.PHONY: all
all: $(PROGRAMS)

$(PROGRAMS): %: %.o $(STUBS:=.o)
	$(CXX) $(LDFLAGS) $^ $(shell pkg-config --libs grpc++ protobuf) -o $@

$(PROGRAMS:=.o): $(BUILD)/%.o: %.cc $(wildcard *.h) $(BUILD)/generated
	$(COMPILE) -c $< -o $@

$(STUBS:=.o): %.o: $(BUILD)/generated
	$(COMPILE) -w -c $*.cc -o $@

$(BUILD)/generated: $(wildcard $(PROTOS)/mohj/v1/*.proto)
	mkdir -p $(BUILD)
	protoc -I $(PROTOS) --cpp_out=$(BUILD) --grpc_out=$(BUILD) \
		--plugin=protoc-gen-grpc=$$(command -v grpc_cpp_plugin) $^
	touch $@
