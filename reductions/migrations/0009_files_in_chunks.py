from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reductions", "0008_relations_with_several_masses")]

    operations = [
        migrations.CreateModel(
            name="Chunk",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey("key", "position", blank=True, editable=False, primary_key=True, serialize=False),
                ),
                ("key", models.TextField()),
                ("position", models.IntegerField()),
                ("data", models.BinaryField()),
            ],
        ),
        # An upload was one stream of zlib already, so it is its own first chunk.
        migrations.RunSQL(
            "INSERT INTO reductions_chunk (key, position, data) SELECT 'batch ' || id, 0, data FROM reductions_batch"
        ),
        migrations.RemoveField(model_name="batch", name="data"),
        migrations.AddField(
            model_name="batch",
            name="answer",
            field=models.JSONField(blank=True, help_text="of its one entry, if that was reduced in shards", null=True),
        ),
    ]
