find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context serialization)

lqc_phase(runtime
  SOURCES
    communicator_cache.cpp
    endpoint.cpp
    failure.cpp
    fibre.cpp
    group.cpp
    interpreter.cpp
    leads.cpp
    operation.cpp
    slot.cpp
    state.cpp
    collectives/all_to_all.cpp
    collectives/collective.cpp
    collectives/combine.cpp
    collectives/combine_here.cpp
    collectives/exchange.cpp
    collectives/gather.cpp
    collectives/reduce.cpp
    collectives/rotate.cpp
    collectives/save.cpp
    collectives/scan.cpp
    collectives/scatter.cpp
    collectives/shift.cpp
    collectives/teams.cpp
    grids/blocks.cpp
    grids/halo.cpp
    grids/halo_plan.cpp
    grids/window_copy.cpp
    pools/campaign.cpp
    pools/crew.cpp
    pools/dealer.cpp
    pools/deputy.cpp
    pools/explore.cpp
    pools/farm.cpp
    pools/mailbox.cpp
    pools/manager.cpp
    pools/protocol.cpp
    pools/steer.cpp
    pools/task.cpp
    pools/task_pool.cpp
    pools/worker.cpp
    steps/builder.cpp
    steps/calls.cpp
    steps/collectives.cpp
    steps/communication.cpp
    steps/control.cpp
    steps/data.cpp
    steps/loans.cpp
    steps/local_code.cpp
    steps/overlap.cpp
    steps/replicas.cpp
    steps/sites.cpp
    steps/team_farm.cpp
    steps/word_messages.cpp
    transfers/messages.cpp
    transfers/reductions.cpp
    transfers/transfer.cpp
    transfers/transfers.cpp
    wire/byte_buffer.cpp
    wire/channel.cpp
    wire/codec.cpp
    wire/row_format.cpp
    wire/shaped.cpp
    wire/well_formed.cpp
  USES journal machine network os
  LINKS Boost::context Boost::serialization)
set_target_properties(lqc_runtime PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 17)
# A step is a few moves of values round one MPI call, and -O2 leaves those moves as calls.
target_compile_options(lqc_runtime PRIVATE $<$<CONFIG:Release>:-O3>)
