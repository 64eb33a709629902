<?xml version="1.0"?>
<Configure id="Workers" class="Workers">
  <Set name="count" property="berth.workers.count"/>
  <Set name="startTimeout" property="berth.workers.startTimeout"/>
  <Set name="drainTimeout" property="berth.workers.drainTimeout"/>
  <Set name="hangTimeout" property="berth.workers.hangTimeout"/>
</Configure>
