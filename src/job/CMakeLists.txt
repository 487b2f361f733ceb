target_sources(orrery_core PRIVATE
  fingerprint.c frame.c job.c journal.c movie_job.c paths.c pipeline.c plan.c sequence_job.c slurm.c workspace.c)
